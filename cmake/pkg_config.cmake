# Writes amphi.pc, for those who build without CMake. It finds the other files from its own place, so the prefix can
# be moved.
block()
  set(folder ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
  cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY ${folder} OUTPUT_VARIABLE headers)

  # A library is declared after those that it needs, and is linked before them. sim and real are other choices in
  # place of amphi.
  get_property(libraries GLOBAL PROPERTY amphi_libraries)
  list(REMOVE_ITEM libraries sim real)
  list(REVERSE libraries)
  list(TRANSFORM libraries PREPEND -lamphi_)

  # Boost and cereal have no such files, so their folders are named here unless the compiler knows them.
  get_target_property(boost_folder Boost::context LOCATION)
  cmake_path(GET boost_folder PARENT_PATH boost_folder)
  if(NOT boost_folder IN_LIST CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES)
    list(APPEND libraries "\"-L${boost_folder}\"" "\"-Wl,-rpath,${boost_folder}\"")
  endif()
  if(NOT Iconv_IS_BUILT_IN)
    list(APPEND libraries -liconv)
  endif()
  list(JOIN libraries " " libraries)
  get_target_property(cereal_folders cereal::cereal INTERFACE_INCLUDE_DIRECTORIES)
  list(REMOVE_ITEM cereal_folders ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})
  list(TRANSFORM cereal_folders REPLACE ".+" " \"-I\\0\"")
  list(JOIN cereal_folders "" cereal_flags)

  # The libraries are static, so nothing that they need is private.
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/amphi.pc @ONLY CONTENT [[
libdir=${pcfiledir}/..
includedir=${pcfiledir}/@headers@

Name: Amphi
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Requires: fmt, libssl, libcrypto, pugixml, sqlite3
Cflags: -std=c++20 -I${includedir}@cereal_flags@
Libs: -L${libdir} @libraries@ -lboost_context -ldl -pthread
]])
  install(FILES ${PROJECT_BINARY_DIR}/amphi.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endblock()
