# Tests of the `amphi` tool, which run it as users do.
if(NOT AMPHI_BUILD_PROGRAMS)
  return()
endif()

foreach(name documentation platform_tools sweep tool)
  amphi_script_test(tools.${name} test_${name}.py)
  set_property(TEST tools.${name} PROPERTY COST 100)
endforeach()
set_property(TEST tools.platform_tools tools.sweep APPEND PROPERTY LABELS slow)

# Some sweeps run the program of the system tests, so the target test-tools must build it.
add_custom_target(tools_test_subject ALL)
add_dependencies(tools_test_subject subject)
