# A compiler from conda has its own C and C++ libraries, which the system's packages do not fit. CMake would still
# take those packages first, so this puts the compiler's environment ahead of them.
block(PROPAGATE CMAKE_PREFIX_PATH)
  get_filename_component(prefix "${CMAKE_CXX_COMPILER}/../.." ABSOLUTE)
  if(IS_DIRECTORY "${prefix}/conda-meta")
    list(APPEND CMAKE_PREFIX_PATH "${prefix}")
  endif()
endblock()
