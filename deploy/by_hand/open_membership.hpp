// Works out who an agent that is started with --open is in its network.
#pragma once

#include "deploy/by_hand/standalone_node.hpp"
#include "transport-real/node/open_network.hpp"
#include "transport-real/open/key_files.hpp"

namespace amphi::deploy {

class OpenMembership {
 public:
  /// Opens the deployment. `storage_file` is empty unless it is kept, and `life` counts the starts with it.
  OpenMembership(const StandalonePlan& plan, detail::Deployment& deployment, std::filesystem::path storage_file,
                 std::uint32_t life);

  const real::OpenSettings& settings() const { return settings_; }

 private:
  real::OpenIdentity join_alone(detail::Deployment& deployment, std::filesystem::path storage_file,
                                std::uint32_t life);

  std::optional<real::KeptKeyPair> kept_key_;
  real::OpenSettings settings_;
};

}  // namespace amphi::deploy
