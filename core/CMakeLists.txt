include(trace/page/embed.cmake)
set(page_source ${CMAKE_CURRENT_BINARY_DIR}/page_source.cpp)
amphi_embed_page(${page_source})

amphi_library(core
  errors.cpp
  random.cpp
  agent/agent.cpp
  agent/argument.cpp
  agent/backend.cpp
  agent/backlog.cpp
  agent/calls.cpp
  agent/event_loop.cpp
  agent/filter.cpp
  agent/inbox.cpp
  agent/runtime.cpp
  agent/socket.cpp
  agent/storage.cpp
  agent/terminate_guard.cpp
  agent/timers.cpp
  command/app.cpp
  command/flags.cpp
  command/interrupt.cpp
  command/job.cpp
  command/options.cpp
  command/output_file.cpp
  command/outputs.cpp
  command/report_format.cpp
  deployment/deployment.cpp
  deployment/deployment_file.cpp
  deployment/directory.cpp
  deployment/listed_hosts.cpp
  deployment/platform_builder.cpp
  deployment/program.cpp
  deployment/request.cpp
  faults/fault_file.cpp
  faults/schedule.cpp
  input/cells.cpp
  input/csv.cpp
  input/inputs.cpp
  input/text.cpp
  input/text_file.cpp
  input/units.cpp
  input/xml.cpp
  message/archive.cpp
  message/packets.cpp
  message/printer.cpp
  message/schema.cpp
  message/types.cpp
  process/child.cpp
  process/command.cpp
  process/files.cpp
  process/job_array.cpp
  process/pipe.cpp
  results/console.cpp
  results/linearizable.cpp
  results/monitor_run.cpp
  results/recorder.cpp
  results/wait_list.cpp
  trace/event.cpp
  trace/formats/formats.cpp
  trace/formats/json_string.cpp
  trace/formats/page.cpp
  trace/formats/paje.cpp
  trace/formats/perfetto.cpp
  trace/trace.cpp
  trace/tracer.cpp
  ${page_source}
)
# These bring in large headers of their own, and so build better beside the rest.
set_source_files_properties(command/flags.cpp command/report_format.cpp trace/formats/json_string.cpp ${page_source}
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(amphi_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(amphi_core PRIVATE AMPHI_VERSION="${PROJECT_VERSION}")
target_link_libraries(amphi_core
  PUBLIC cereal::cereal fmt::fmt
  PRIVATE OpenSSL::Crypto pugixml::pugixml
          $<BUILD_INTERFACE:CLI11::CLI11> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
install(DIRECTORY include/amphi TYPE INCLUDE)
