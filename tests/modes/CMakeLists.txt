# Scenarios that mean the same in every mode, through the public API.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=thread")
  # Only run has threads. ThreadSanitizer cannot follow a stack of over 65,536 frames.
  amphi_test(modes amphi::real ONLY */run-*AChainTooLongForTheStack*)
else()
  amphi_test(modes amphi::amphi)
endif()

# Unoptimised, clang's ASan pads each frame so much that a message nested to the limit would overflow the stack.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_FLAGS MATCHES "-fsanitize=address")
  set_source_files_properties(messages_test.cpp PROPERTIES COMPILE_OPTIONS "-mllvm;-asan-stack=0")
endif()
