# The programs of apps/, and the probes that one of them uses.
amphi_test(apps amphi::sim amphi::probes)
# It also runs the manual's example.
set(manual ${PROJECT_SOURCE_DIR}/docs/mapping.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
file(READ ${manual} page)
string(REGEX MATCH "```cpp\n([^`]*)```" example "${page}")
file(CONFIGURE OUTPUT probes_example.hpp CONTENT "inline ${CMAKE_MATCH_1}" @ONLY)
target_include_directories(apps_test SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

# The rest run the built programs, as users do.
if(NOT AMPHI_BUILD_PROGRAMS)
  return()
endif()

# amphi_app_test(NAME FILE [CASE]) runs test_FILE.py, or one case of it.
function(amphi_app_test name file)
  amphi_script_test(apps.${name} test_${file}.py ${ARGN})
endfunction()

foreach(name bittorrent chord gossip kademlia map matrix raft replay scale volunteer workflow)
  amphi_app_test(${name} ${name})
endforeach()
amphi_app_test(raft_service raft_service)
add_executable(raft_load raft_load.cpp)
amphi_configure(raft_load)
target_include_directories(raft_load PRIVATE ${PROJECT_SOURCE_DIR}/apps)
target_link_libraries(raft_load PRIVATE amphi::amphi)
amphi_app_test(kademlia_service kademlia_service)
amphi_app_test(bittorrent_service bittorrent_service)
# It has all of the app but its `main`.
set_source_files_properties(${PROJECT_SOURCE_DIR}/apps/bittorrent/main.cpp TARGET_DIRECTORY amphi-bittorrent
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_executable(bittorrent_rogue bittorrent_rogue.cpp $<FILTER:$<TARGET_OBJECTS:amphi-bittorrent>,EXCLUDE,/main\\.cpp>)
amphi_configure(bittorrent_rogue)
target_include_directories(bittorrent_rogue PRIVATE ${PROJECT_SOURCE_DIR}/apps)
target_link_libraries(bittorrent_rogue PRIVATE amphi::amphi OpenSSL::Crypto)
add_dependencies(bittorrent_rogue amphi-bittorrent)
foreach(mode sim check run)
  amphi_app_test(default_${mode} defaults Defaults.test_${mode})
endforeach()

# Seconds as released, but minutes under the sanitizers.
set_property(TEST apps.chord apps.default_check apps.default_sim apps.kademlia apps.map apps.raft apps.scale
             APPEND PROPERTY LABELS slow)
