# Builds the program of the system tests alone, for ../cross-build.
cmake_minimum_required(VERSION 3.25)
project(cross CXX)

set(AMPHI_WARNINGS_AS_ERRORS ON)
add_subdirectory(../../.. amphi)
add_executable(subject ../subject.cpp)
target_link_libraries(subject PRIVATE amphi::real)
