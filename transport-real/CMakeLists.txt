# Agents on threads, and the TCP connections between their processes.
amphi_sources_in(sources .)
amphi_library(transport ${sources})
target_compile_definitions(amphi_transport PRIVATE ASIO_NO_DEPRECATED)
target_include_directories(amphi_transport SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
target_link_libraries(amphi_transport
  PUBLIC amphi::core
  PRIVATE OpenSSL::SSL ${amphi_sqlite} Threads::Threads $<BUILD_INTERFACE:Boost::headers>)

# g++ warns that ThreadSanitizer ignores Asio's fences. Ignoring a fence can add a report, but cannot hide one.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_FLAGS MATCHES "-fsanitize=thread")
  target_compile_options(amphi_transport PRIVATE -Wno-tsan)
endif()
