# The fuzzers, one for each reader of untrusted input.
#
# Any compiler builds these as objects, which keeps them in step with the readers. To fuzz:
#   cmake -B build/fuzz -DCMAKE_CXX_COMPILER=clang++-19 -DAMPHI_BUILD_TESTS=ON -DAMPHI_FUZZ=ON
#   cmake --build build/fuzz --target platform_fuzzer
#   mkdir build/corpus
#   build/fuzz/bin/platform_fuzzer -dict=tests/fuzz/platform.dict build/corpus deploy/platforms
foreach(reader csv decoder evolves json launch open platform profile wire)
  if(AMPHI_FUZZ)
    amphi_program(${reader}_fuzzer amphi::amphi ${reader}_fuzzer.cpp)
    target_link_options(${reader}_fuzzer PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${reader}_fuzzer OBJECT ${reader}_fuzzer.cpp)
    amphi_configure(${reader}_fuzzer)
    target_link_libraries(${reader}_fuzzer PRIVATE amphi::amphi)
  endif()
  amphi_use_internals(${reader}_fuzzer)
endforeach()
