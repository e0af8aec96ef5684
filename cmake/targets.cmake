# What every target of this project has in common.
function(amphi_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # Most of a file's build time goes on the headers that all share, so each target is compiled as one file.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  # Fused multiply-adds would make simulated times differ between machines.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers -ffp-contract=off)
  # clang 19 warns of a deprecated call inside libstdc++ 12's own stable_sort.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
  if(AMPHI_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# Lets a target include the internal headers, as "core/agent/inbox.hpp".
function(amphi_use_internals target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:tsl::robin_map>)
endfunction()

# amphi_library(NAME SOURCE...) makes the static library amphi_NAME, exported as amphi::NAME.
function(amphi_library name)
  add_library(amphi_${name} STATIC ${ARGN})
  add_library(amphi::${name} ALIAS amphi_${name})
  amphi_configure(amphi_${name})
  amphi_use_internals(amphi_${name})
  set_target_properties(amphi_${name} PROPERTIES EXPORT_NAME ${name})
  # A project that fetches Amphi and names no build type should still get a fast simulator.
  target_compile_options(amphi_${name} PRIVATE $<$<CONFIG:>:-O2>)
  install(TARGETS amphi_${name} EXPORT amphi-targets)
endfunction()

# amphi_program(NAME LIBRARY SOURCE...) makes bin/NAME.
function(amphi_program name library)
  add_executable(${name} ${ARGN})
  amphi_configure(${name})
  target_link_libraries(${name} PRIVATE ${library})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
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
    if(targets)
      add_dependencies(${name} ${targets})
    endif()
  endwhile()
endfunction()
