# Holds today's build to every earlier release. Each release's folder names its own programs.

# release_program(NAME LIBRARY...) makes bin/release-VERSION-NAME from programs/NAME.cpp.
function(release_program name)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME version)
  set(program release-${version}-${name})
  add_executable(${program} programs/${name}.cpp)
  amphi_set_compile_options(${program})
  target_compile_options(${program} PRIVATE -O0)
  # They leave a field unlisted on purpose.
  target_compile_definitions(${program} PRIVATE AMPHI_NO_FIELD_WARNINGS)
  target_link_libraries(${program} PRIVATE ${ARGN})
  set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()

file(GLOB releases CONFIGURE_DEPENDS [0-9]*)
foreach(release IN LISTS releases)
  add_subdirectory(${release})
endforeach()

foreach(name commands programs sweep traces wire)
  amphi_script_test(release.${name} test_${name}.py)
endforeach()
