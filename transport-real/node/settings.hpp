// The options that reach every node, and the settings of its process.
#pragma once

#include <amphi/agent.hpp>

#include <filesystem>

#include "core/deployment/deployment.hpp"
#include "core/lifecycle/agent_state.hpp"

namespace amphi::real {

/// A time beyond this is never, and would overflow the clock.
inline constexpr double century_seconds = 3.2e9;

/// The options that reach every node.
struct NodeSettings {
  std::filesystem::path storage_file(std::string role, int rank) const;
  void remove_scratch_storage() const;

  std::uint64_t seed = 0;
  detail::LogLevel log_level = detail::LogLevel::info;
  double horizon = detail::never;
  double host_speed = 0;
  double max_stall = 0;
  double grace = detail::default_grace_seconds;
  bool tls = false;
  bool spins = false;
  std::string storage_folder;
  bool keeps_storage = false;
  bool traces = false;
};
AMPHI_FIELDS(NodeSettings, seed, log_level, horizon, host_speed, max_stall, grace, tls, spins, storage_folder,
             keeps_storage, traces);

/// Where --until falls when it is counted from the common start, which came after `startup` seconds. A startup
/// of the usual length is not charged, so that a timer which is due just at --until fires as it does in `sim`.
inline double bound_after_startup(double until, double startup) {
  constexpr double usual_startup_seconds = 0.02;
  return until - std::max(startup - usual_startup_seconds, 0.0);
}

/// Raises this process's limit on descriptors as far as it may.
void allow_most_descriptors();
/// Has malloc keep large blocks for the next large message, where it would unmap them and fault them in again.
void keep_freed_memory();

}  // namespace amphi::real
