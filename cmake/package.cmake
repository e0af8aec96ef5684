# What `cmake --install` adds so that find_package(amphi) and pkg-config work, and the manual.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/amphi)
# A program keeps working with every later release.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/amphi-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/conda.cmake DESTINATION ${package_folder})
install(EXPORT amphi-targets NAMESPACE amphi:: DESTINATION ${package_folder})
install(FILES cmake/amphi-config.cmake ${PROJECT_BINARY_DIR}/amphi-config-version.cmake DESTINATION ${package_folder})

if(PROJECT_IS_TOP_LEVEL)
  include(${CMAKE_CURRENT_LIST_DIR}/pkg_config.cmake)

  # The build folder is a package too, so that its `amphi new` works before anything is installed.
  export(EXPORT amphi-targets NAMESPACE amphi:: FILE ${PROJECT_BINARY_DIR}/amphi-targets.cmake)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/amphi-config.cmake @ONLY CONTENT [[
include("@PROJECT_SOURCE_DIR@/cmake/dependencies.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/amphi-targets.cmake")
]])

  install(FILES README.md CONTRIBUTING.md TYPE DOC)
  install(DIRECTORY docs TYPE DOC)
  include(${CMAKE_CURRENT_LIST_DIR}/debian.cmake)
endif()
