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

# A message passes through a hundred small functions of these two. -O2 leaves most of them calls, and even at -O3
# g++ stops inlining early in a target that is compiled as one file.
set(inline_more --param=inline-unit-growth=400 --param=max-inline-insns-auto=120 --param=max-inline-insns-single=400)
foreach(target amphi_platform amphi_simulator)
  target_compile_options(${target} PRIVATE "$<$<CONFIG:Release,>:-O3;$<$<CXX_COMPILER_ID:GNU>:${inline_more}>>")
endforeach()

add_subdirectory(check)
