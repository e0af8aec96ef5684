# Open nodes, Clients and strangers in one process, on loopback. tests/system has those that need processes.
amphi_test(open amphi::real)
