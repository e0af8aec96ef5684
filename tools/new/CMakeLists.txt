# `amphi new`, which starts a project from the files in template/.
amphi_tool_part(new)

# The templates go into the program, so that it needs no file beside it.
set(templates "")
foreach(name .gitignore CMakeLists.txt README.md main.cpp protocol.cpp protocol.hpp test.cpp)
  string(REGEX REPLACE "^\\." "" file ${name}.in)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS template/${file})
  file(READ template/${file} text)
  string(APPEND templates "Template{\"${name}\", R\"template(${text})template\"},\n")
endforeach()
file(CONFIGURE OUTPUT templates.inc CONTENT "@templates@" @ONLY)
target_include_directories(amphi_tool_new PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

# The tool finds the CMake package from its own place, so the prefix can be moved.
file(RELATIVE_PATH package ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/cmake/amphi)
target_compile_definitions(amphi_tool_new PRIVATE AMPHI_PACKAGE_FROM_PROGRAMS="${package}")
