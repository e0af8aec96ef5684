# cpack runs this on the staged files, to make them as Debian wants them.
if(NOT CPACK_GENERATOR STREQUAL DEB)
  return()
endif()
include(${CMAKE_CURRENT_LIST_DIR}/systemd.cmake)
set(usr "${CPACK_TEMPORARY_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}")

# They were installed with the staging folder as their prefix.
file(GLOB_RECURSE units "${usr}/*.service")
foreach(unit IN LISTS units)
  amphi_point_unit("${unit}" "${CPACK_PACKAGING_INSTALL_PREFIX}/bin")
endforeach()

if(EXISTS "${usr}/share/man")
  execute_process(COMMAND gzip -9 --no-name --recursive "${usr}/share/man" COMMAND_ERROR_IS_FATAL ANY)
  file(RENAME "${usr}/share/zsh/site-functions" "${usr}/share/zsh/vendor-completions")
endif()

# The package must not depend on its builder's umask.
execute_process(COMMAND chmod -R u=rwX,go=rX "${CPACK_TEMPORARY_DIRECTORY}" COMMAND_ERROR_IS_FATAL ANY)
