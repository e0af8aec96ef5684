amphi_test(check_test amphi::sim
  counts_test.cpp
  equivalence_test.cpp
  failures_test.cpp
  format_test.cpp
  monitors_test.cpp
)
