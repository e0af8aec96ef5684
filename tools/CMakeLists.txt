amphi_program(amphi amphi::core main.cpp)
amphi_use_internals(amphi)
install(TARGETS amphi)

# amphi_tool_part(NAME SOURCE...) adds a family of commands, as the library amphi_tool_NAME.
function(amphi_tool_part name)
  add_library(amphi_tool_${name} STATIC ${ARGN})
  amphi_configure(amphi_tool_${name})
  amphi_use_internals(amphi_tool_${name})
  target_link_libraries(amphi_tool_${name} PRIVATE amphi::core)
  target_link_libraries(amphi PRIVATE amphi_tool_${name})
endfunction()

add_subdirectory(platform)
add_subdirectory(sweep)
add_subdirectory(new)
