# What `cmake --install` adds so that find_package(amphi) works, and the manual.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/amphi)
# A program keeps working with every later release.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/amphi-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/conda.cmake DESTINATION ${package_folder})
install(EXPORT amphi-targets NAMESPACE amphi:: DESTINATION ${package_folder})
install(FILES cmake/amphi-config.cmake ${PROJECT_BINARY_DIR}/amphi-config-version.cmake DESTINATION ${package_folder})

if(PROJECT_IS_TOP_LEVEL)
  install(FILES README.md CONTRIBUTING.md TYPE DOC)
  install(DIRECTORY docs TYPE DOC)
  include(${CMAKE_CURRENT_LIST_DIR}/debian.cmake)
endif()
