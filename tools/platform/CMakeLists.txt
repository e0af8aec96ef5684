amphi_tool_part(platform commands.cpp queries.cpp transfers.cpp)
target_link_libraries(amphi_tool_platform PRIVATE amphi::simulator)
