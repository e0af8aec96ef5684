amphi_library(deploy
  by_hand/agent_mode.cpp
  by_hand/peers_file.cpp
  control/control_channel.cpp
  control/launched_node.cpp
  launcher/command.cpp
  launcher/hosts_file.cpp
  launcher/launcher.cpp
  launcher/local.cpp
  launcher/remote.cpp
  launcher/slurm.cpp
  launcher/ssh.cpp
  session/process.cpp
  session/roster.cpp
  session/run_mode.cpp
  session/session.cpp
  session/trace_merger.cpp
  session/watch.cpp
)
target_link_libraries(amphi_deploy PUBLIC amphi::transport)
install(DIRECTORY platforms samples DESTINATION ${CMAKE_INSTALL_DATADIR}/amphi)
