amphi_library(transport
  io/channel.cpp
  io/reactor.cpp
  io/stream.cpp
  io/tls.cpp
  mesh/connection.cpp
  mesh/mesh.cpp
  node/agent_thread.cpp
  node/node.cpp
  node/node_tracer.cpp
  node/overseer.cpp
  node/real_agent.cpp
  node/settings.cpp
  node/sqlite_store.cpp
  wire/frame.cpp
  wire/frame_reader.cpp
  wire/frame_writer.cpp
  wire/handshake.cpp
)
set_source_files_properties(io/stream.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(amphi_transport PRIVATE ASIO_NO_DEPRECATED)
target_include_directories(amphi_transport SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
target_link_libraries(amphi_transport PUBLIC amphi::core PRIVATE OpenSSL::SSL SQLite::SQLite3 Threads::Threads)
