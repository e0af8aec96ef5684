# The `amphi` tool. Each folder below adds some of its commands.
amphi_program(amphi amphi::frontend main.cpp)
amphi_use_internals(amphi)
amphi_install_program(amphi)

# amphi_tool_part(NAME) adds the commands of the present folder, as the library amphi_tool_NAME.
function(amphi_tool_part name)
  amphi_sources_in(sources .)
  add_library(amphi_tool_${name} STATIC ${sources})
  amphi_configure(amphi_tool_${name})
  amphi_use_internals(amphi_tool_${name})
  target_link_libraries(amphi_tool_${name} PRIVATE amphi::frontend)
  target_link_libraries(amphi PRIVATE amphi_tool_${name})
endfunction()

add_subdirectory(platform)
add_subdirectory(sweep)
add_subdirectory(new)
