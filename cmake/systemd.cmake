# Is run while installing, since only then is the prefix known.

# amphi_point_unit(UNIT FOLDER) makes a copy of the systemd unit start the amphi-ping of that folder.
function(amphi_point_unit unit folder)
  string(REPLACE "%" "%%" program "${folder}/amphi-ping")
  if(program MATCHES " ")
    set(program "\"${program}\"")
  endif()
  file(READ "${unit}" text)
  string(REGEX MATCH "\nExecStart=[^\n]*amphi-ping\"?" old "${text}")
  string(REPLACE "${old}" "\nExecStart=${program}" text "${text}")
  file(WRITE "${unit}" "${text}")
endfunction()

# amphi_point_installed_unit(UNIT FOLDER) does that for paths that may be relative to the prefix.
function(amphi_point_installed_unit unit folder)
  get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
  cmake_path(ABSOLUTE_PATH unit BASE_DIRECTORY "${prefix}")
  cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY "${prefix}")
  amphi_point_unit("$ENV{DESTDIR}${unit}" "${folder}")
endfunction()
