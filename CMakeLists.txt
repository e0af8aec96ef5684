cmake_minimum_required(VERSION 3.25)
project(amphi VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Simulate, check and run one distributed program")

option(AMPHI_BUILD_PROGRAMS "Build the amphi tool and the apps" ${PROJECT_IS_TOP_LEVEL})
option(AMPHI_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(AMPHI_BUILD_BENCH "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(AMPHI_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(core)
add_subdirectory(transport-sim)

if(AMPHI_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
