find_package(GTest REQUIRED)
include(GoogleTest)

# amphi_test(NAME LIBRARY SOURCE...) makes a GoogleTest program and gives its cases to CTest.
function(amphi_test name library)
  add_executable(${name} ${ARGN})
  amphi_configure(${name})
  amphi_use_internals(${name})
  # Tests spend their time in the library, and optimising them would only slow the build.
  target_compile_options(${name} PRIVATE -O0)
  target_compile_definitions(${name} PRIVATE
    AMPHI_SOURCE_DIR="${PROJECT_SOURCE_DIR}" AMPHI_BIN_DIR="${PROJECT_BINARY_DIR}/bin")
  target_link_libraries(${name} PRIVATE ${library} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
endfunction()

add_subdirectory(check)
add_subdirectory(modes)
add_subdirectory(platform)
add_subdirectory(sim)
add_subdirectory(system)
add_subdirectory(fuzz)
add_subdirectory(apps)
