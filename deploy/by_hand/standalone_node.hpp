// A process that runs one deployed agent with no launcher above it.
#pragma once

#include "deploy/by_hand/open_flags.hpp"
#include "deploy/by_hand/peers_file.hpp"
#include "frontend/command/job.hpp"
#include "transport-real/node/settings.hpp"
#include "transport-real/wire/handshake.hpp"

namespace amphi::deploy {

struct StandalonePlan {
  std::vector<Peer> peers;
  detail::AgentId self = 0;
  std::vector<std::string> args;
  real::Credentials credentials;
  real::Endpoint listen_on;
  real::NodeSettings settings;
  bool has_list = false;  ///< If not, `peers` holds only this agent.
  OpenOptions open;
  std::optional<real::Endpoint> metrics;
};

/// Runs until the agent has returned and all that it sent is read, or until a failure, a signal or --until.
/// An embedded job stops when its embedder asks, in place of a signal.
Report run_standalone(detail::Job& job, const StandalonePlan& plan);

}  // namespace amphi::deploy
