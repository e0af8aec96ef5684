add_subdirectory(platform)

amphi_library(simulator
  fibers/crash_guard.cpp
  fibers/fiber.cpp
  fibers/stack_pool.cpp
  kernel/disruptions.cpp
  kernel/huge_pages.cpp
  kernel/profile_player.cpp
  kernel/sim_agent.cpp
  kernel/sim_mode.cpp
  kernel/sim_tracer.cpp
  kernel/simulation.cpp
  models/conditions.cpp
  models/connection_index.cpp
  models/connection_memory.cpp
  models/expiring_set.cpp
  models/fair_share.cpp
  models/link_meter.cpp
  models/max_min.cpp
  models/model_choice.cpp
  models/network.cpp
  models/open_pairs.cpp
  models/path.cpp
  models/progress.cpp
  models/servers.cpp
  models/tcp_model.cpp
  models/utility.cpp
)
target_link_libraries(amphi_simulator PUBLIC amphi::platform PRIVATE Boost::context)

# A message passes through a hundred small functions of these two, and -O2 leaves most of them calls.
foreach(target amphi_platform amphi_simulator)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release,>:-O3>)
endforeach()

add_subdirectory(check)
