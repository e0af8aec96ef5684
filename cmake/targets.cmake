# The kinds of target that the folders declare: libraries, programs, and groups of those.

# Lets a target include the internal headers, as "core/agent/inbox.hpp".
function(amphi_use_internals target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:tsl::robin_map>)
endfunction()

# What every target that includes Amphi's headers has in common.
function(amphi_configure target)
  amphi_set_compile_options(${target})
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O2>)
  target_precompile_headers(${target} REUSE_FROM amphi_common_headers)
endfunction()

# amphi_sources_in(VARIABLE FOLDER...) lists the .cpp files in and below those folders.
function(amphi_sources_in variable)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# amphi_library(NAME SOURCE...) makes the static library amphi_NAME, exported as amphi::NAME.
function(amphi_library name)
  add_library(amphi_${name} STATIC ${ARGN})
  add_library(amphi::${name} ALIAS amphi_${name})
  amphi_configure(amphi_${name})
  amphi_use_internals(amphi_${name})
  set_target_properties(amphi_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS amphi_${name} EXPORT amphi-targets)
  set_property(GLOBAL APPEND PROPERTY amphi_libraries ${name})
endfunction()

# amphi_program(NAME LIBRARY SOURCE...) makes bin/NAME.
function(amphi_program name library)
  add_executable(${name} ${ARGN})
  if(library MATCHES "amphi::")
    amphi_configure(${name})
  else()
    amphi_set_compile_options(${name})
  endif()
  target_link_libraries(${name} PRIVATE ${library})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()

# amphi_install_program(NAME) installs it with the manual page and the completion scripts that it prints.
function(amphi_install_program name)
  # It still finds libraries that are outside the system's folders, as those of conda or of a cluster's modules are.
  set_target_properties(${name} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${name})
  if(CMAKE_CROSSCOMPILING)
    return()
  endif()
  set(options --manual --completion=bash --completion=zsh --completion=fish)
  set(files ${name}.1 ${name} _${name} ${name}.fish)
  set(folders ${CMAKE_INSTALL_MANDIR}/man1 ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
              ${CMAKE_INSTALL_DATADIR}/zsh/site-functions ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)
  set(printed ${PROJECT_BINARY_DIR}/printed)
  file(MAKE_DIRECTORY ${printed})
  foreach(option file folder IN ZIP_LISTS options files folders)
    add_custom_command(TARGET ${name} POST_BUILD VERBATIM COMMAND ${name} ${option} > ${printed}/${file})
    install(FILES ${printed}/${file} DESTINATION ${folder})
  endforeach()
endfunction()

# amphi_group(NAME FOLDER...) makes a target that builds all that is in or below those folders.
function(amphi_group name)
  add_custom_target(${name})
  set(folders ${ARGN})
  while(folders)
    list(POP_FRONT folders folder)
    get_property(targets DIRECTORY ${folder} PROPERTY BUILDSYSTEM_TARGETS)
    get_property(below DIRECTORY ${folder} PROPERTY SUBDIRECTORIES)
    list(APPEND folders ${below})
    foreach(target IN LISTS targets)
      get_target_property(is_on_request_only ${target} EXCLUDE_FROM_ALL)
      if(NOT is_on_request_only)
        add_dependencies(${name} ${target})
      endif()
    endforeach()
  endwhile()
endfunction()
