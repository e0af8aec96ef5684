# Random programs and fault files, on which sim and run are held against all that check finds.
amphi_test(agreement amphi::amphi)
