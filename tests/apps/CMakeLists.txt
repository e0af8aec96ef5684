# These run the built programs, as users do.
if(NOT AMPHI_BUILD_PROGRAMS)
  return()
endif()
find_package(Python3 REQUIRED COMPONENTS Interpreter)

foreach(name bittorrent chord defaults gossip kademlia matrix raft replay scale volunteer workflow)
  add_test(NAME apps.${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py)
  set_tests_properties(apps.${name} PROPERTIES ENVIRONMENT AMPHI_BIN_DIR=${PROJECT_BINARY_DIR}/bin)
endforeach()
set_tests_properties(apps.scale PROPERTIES LABELS slow)
