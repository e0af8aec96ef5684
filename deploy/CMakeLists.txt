# The modes that start real processes, run and agent, and sample platforms and deployments.
amphi_sources_in(sources .)
amphi_library(deploy ${sources})
target_link_libraries(amphi_deploy PUBLIC amphi::transport amphi::frontend)
install(DIRECTORY platforms samples DESTINATION ${CMAKE_INSTALL_DATADIR}/amphi)

# The systemd unit starts amphi-ping. systemd looks for units in lib, whatever the folder of libraries is called.
if(AMPHI_BUILD_PROGRAMS)
  install(FILES samples/amphi-agent@.service DESTINATION lib/systemd/system)
  install(SCRIPT ${PROJECT_SOURCE_DIR}/cmake/systemd.cmake)
  foreach(folder lib/systemd/system ${CMAKE_INSTALL_DATADIR}/amphi/samples)
    install(CODE "amphi_point_installed_unit([[${folder}/amphi-agent@.service]] [[${CMAKE_INSTALL_BINDIR}]])")
  endforeach()
endif()
