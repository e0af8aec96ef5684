# How every target of this project is compiled: its warnings, and what makes a build fast.

function(amphi_set_compile_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # Fused multiply-adds would make simulated times differ between machines.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off)
  if(AMPHI_UNITY_BUILD)
    # There each source file is included as a header is, and sees the private names of those before it.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  else()
    target_compile_options(${target} PRIVATE -Wshadow)
  endif()
  # clang 19 warns of a deprecated call inside libstdc++ 12's own stable_sort.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
  # Otherwise position-independent code inlines no function that is visible outside its library.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
  if(AMPHI_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# A unity build compiles each target as one file. That is several times quicker, and optimises across the files. With
# smaller batches, whether two private names clash would depend on where the batches happen to end.
set(CMAKE_UNITY_BUILD ${AMPHI_UNITY_BUILD})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# A project that includes Amphi decides by itself whether it uses a compiler cache.
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  find_program(AMPHI_CCACHE ccache DOC "The compiler cache; set it to OFF to build without one")
  if(AMPHI_CCACHE)
    # With a base folder, all checkouts share their results. The rest lets ccache handle precompiled headers.
    set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_DEPEND=1
        CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_ctime,include_file_mtime ${AMPHI_CCACHE})
    if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
      add_compile_options("SHELL:-Xclang -fno-pch-timestamp")
    endif()
  endif()
endif()

# These go on every target, since a precompiled header must be made with the sanitizers of the files that use it.
if(AMPHI_FUZZ)
  if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    message(FATAL_ERROR "AMPHI_FUZZ needs clang; set CMAKE_CXX_COMPILER")
  endif()
  add_compile_options(-O1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Libraries and programs then differ in their options, and could not share a precompiled header.
if(CMAKE_POSITION_INDEPENDENT_CODE)
  set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
endif()

# amphi_precompiled_headers(NAME HEADER...) makes a target that precompiles the library headers which most files
# include, and any others that are given. It holds none of Amphi's own, so no edit makes it stale. A missing
# #include that it hides is found by scripts/lint, which compiles without it.
#
# g++ takes its options for optimisation from the precompiled header and silently ignores the file's own. So a target
# with other such options needs other precompiled headers, made with the same ones.
function(amphi_precompiled_headers name)
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "")
  add_library(${name} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  amphi_set_compile_options(${name})
  target_link_libraries(${name} PRIVATE cereal::cereal fmt::fmt)
  target_precompile_headers(${name} PRIVATE
    <algorithm> <chrono> <filesystem> <fstream> <functional> <map> <memory> <optional> <set> <span> <sstream>
    <unordered_set> <variant> <cereal/cereal.hpp> <cereal/types/memory.hpp> <cereal/types/complex.hpp>
    <fmt/format.h> ${ARGN})
endfunction()

amphi_precompiled_headers(amphi_common_headers)
# A project that fetches Amphi and names no build type should still get a fast simulator.
target_compile_options(amphi_common_headers PRIVATE $<$<CONFIG:>:-O2>)
