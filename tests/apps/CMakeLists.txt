amphi_test(probes_test "amphi::sim;amphi::probes" probes_test.cpp)
# It also runs the manual's example.
set(manual ${PROJECT_SOURCE_DIR}/docs/mapping.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
file(READ ${manual} page)
string(REGEX MATCH "```cpp\n([^`]*)```" example "${page}")
file(CONFIGURE OUTPUT probes_example.hpp CONTENT "inline ${CMAKE_MATCH_1}" @ONLY)
target_include_directories(probes_test SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

# The rest run the built programs, as users do.
if(NOT AMPHI_BUILD_PROGRAMS)
  return()
endif()
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# amphi_app_test(NAME FILE [CASE]) runs FILE_test.py, or one case of it.
function(amphi_app_test name file)
  add_test(NAME apps.${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${file}_test.py ${ARGN})
  set_tests_properties(apps.${name} PROPERTIES ENVIRONMENT AMPHI_BIN_DIR=${PROJECT_BINARY_DIR}/bin)
endfunction()

foreach(name bittorrent chord gossip kademlia map matrix raft replay scale volunteer workflow)
  amphi_app_test(${name} ${name})
endforeach()
foreach(mode sim check run)
  amphi_app_test(default_${mode} defaults Defaults.test_${mode})
endforeach()

# Seconds as released, but minutes under the sanitizers.
set_tests_properties(apps.chord apps.default_check apps.default_sim apps.kademlia apps.map apps.raft
                     apps.scale PROPERTIES LABELS slow)
