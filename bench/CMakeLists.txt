# bench/run times these beside their peers.
foreach(workload calls farm growth lookup puts senders volunteer wire)
  amphi_program(bench-${workload} amphi::amphi workloads/${workload}.cpp)
endforeach()

# bench/accuracy/run holds the simulator against real runs, across this.
amphi_program(bench-delay-line "" accuracy/delay_line.cpp)

option(AMPHI_BUILD_PEERS "Build the peers' side of the benchmarks (scripts/packages bench)" OFF)
if(AMPHI_BUILD_PEERS)
  add_subdirectory(peers)
endif()
