amphi_tool_part(sweep
  attempt.cpp
  commands.cpp
  dispatch.cpp
  fingerprints.cpp
  grid.cpp
  plot.cpp
  progress.cpp
  record.cpp
  repeat.cpp
  scale.cpp
  statistics.cpp
  sweep.cpp
  sweep_folder.cpp
  tables.cpp
)
target_link_libraries(amphi_tool_sweep PRIVATE Boost::headers nlohmann_json::nlohmann_json OpenSSL::Crypto
                                                pugixml::pugixml)
