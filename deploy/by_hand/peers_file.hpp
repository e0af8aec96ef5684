// Reads the file that --peers names, which lists the agents of a run that has no launcher.
#pragma once

#include "core/deployment/deployment.hpp"
#include "core/support/inputs.hpp"
#include "transport-real/io/stream.hpp"

namespace amphi::deploy {

/// One agent of a run that has no launcher.
struct Peer {
  detail::RoleId role = 0;
  real::Endpoint endpoint;
  std::vector<std::uint16_t> ports;  ///< The well-known ports that others find it by.
};

/// Reads "MACHINE:PORT".
real::Endpoint endpoint_in(std::string_view text, const detail::Place& place);

/// Reads lines of "ROLE MACHINE:PORT [WELL-KNOWN-PORT...]".
std::vector<Peer> read_peers_file(const detail::TextFile& file, const detail::Program& program,
                                  detail::Inputs& inputs);

}  // namespace amphi::deploy
