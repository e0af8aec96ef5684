amphi_tool_part(platform
  columns.cpp
  commands.cpp
  dot.cpp
  generate/commands.cpp
  generate/drawing.cpp
  generate/peers.cpp
  generate/regular.cpp
  generate/tiered.cpp
  generate/waxman.cpp
  learn/estimates.cpp
  learn/from_log.cpp
  learn/log.cpp
  queries.cpp
  subset.cpp
  transfers.cpp
)
target_link_libraries(amphi_tool_platform PRIVATE amphi::simulator pugixml::pugixml)
