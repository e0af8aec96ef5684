# The two modes that run in one process, sim and check, and the platforms that sim runs on.
amphi_sources_in(sources platform)
amphi_library(platform ${sources})
target_link_libraries(amphi_platform PUBLIC amphi::core PRIVATE pugixml::pugixml)

amphi_sources_in(sources containers context resources network kernel)
amphi_library(simulator ${sources})
target_link_libraries(amphi_simulator PUBLIC amphi::platform amphi::frontend PRIVATE Boost::context)

amphi_sources_in(sources check)
amphi_library(checker ${sources})
target_link_libraries(amphi_checker PUBLIC amphi::simulator PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

# A message passes through a hundred small functions of these two. -O2 leaves most of them calls, and even at -O3
# g++ stops inlining early in a whole library.
set(inline_more --param=inline-unit-growth=400 --param=max-inline-insns-auto=120 --param=max-inline-insns-single=400)
amphi_precompiled_headers(amphi_simulator_headers)
foreach(target amphi_simulator_headers amphi_platform amphi_simulator)
  target_compile_options(${target} PRIVATE "$<$<CONFIG:Release,>:-O3;$<$<CXX_COMPILER_ID:GNU>:${inline_more}>>")
endforeach()
foreach(target amphi_platform amphi_simulator)
  set_target_properties(${target} PROPERTIES PRECOMPILE_HEADERS_REUSE_FROM amphi_simulator_headers)
endforeach()
