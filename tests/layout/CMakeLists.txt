# The structure of the source and of the manual, and the scripts.
foreach(name includes files manual scripts)
  amphi_script_test(layout.${name} test_${name}.py)
endforeach()

# The target `headers` compiles each header alone; scripts/lint builds it. A header with a .cpp file of its own needs
# no more, since layout.includes sees to it that this file includes it first.
set(folders core process frontend transport-sim transport-real deploy libs apps tools)
list(TRANSFORM folders REPLACE ".+" "${PROJECT_SOURCE_DIR}/\\0/*.hpp")
file(GLOB_RECURSE headers RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS ${folders})
set(sources "")
foreach(header IN LISTS headers)
  string(REGEX REPLACE "hpp$" "cpp" source ${header})
  if(NOT EXISTS ${PROJECT_SOURCE_DIR}/${source})
    file(CONFIGURE OUTPUT alone/${source} CONTENT "#include \"${header}\"\n")
    list(APPEND sources ${CMAKE_CURRENT_BINARY_DIR}/alone/${source})
  endif()
endforeach()
add_library(headers OBJECT EXCLUDE_FROM_ALL ${sources})
amphi_set_compile_options(headers)
amphi_use_internals(headers)
target_compile_options(headers PRIVATE -O0)
target_include_directories(headers PRIVATE
  ${PROJECT_SOURCE_DIR}/apps ${PROJECT_SOURCE_DIR}/core/include ${PROJECT_SOURCE_DIR}/libs/probes/include)
target_compile_definitions(headers PRIVATE AMPHI_SAMPLES_FROM_PROGRAMS="")
target_link_libraries(headers PRIVATE cereal::cereal fmt::fmt)
