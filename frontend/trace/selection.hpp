// Says which times, agents and messages belong in a trace.
#pragma once

#include <unordered_set>

#include "core/deployment/deployment.hpp"
#include "frontend/trace/formats/writer.hpp"

namespace amphi::detail {

class TraceSelection {
 public:
  /// Throws InputError if the heading's request can match nothing.
  TraceSelection(const TraceHeading& heading, const Deployment& deployment);

  double from() const { return from_; }
  double until() const { return until_; }
  // Both edges are within the window, even for a time that rounding has moved just outside.
  bool is_early(double time) const { return time < from_ * (1 - 1e-12); }
  bool is_late(double time) const { return time > until_ * (1 + 1e-12); }

  bool has_all_agents() const { return agents_.empty(); }
  /// Whether a chosen agent is on it.
  bool has_host(HostId host) const { return has_all_agents() || hosts_.contains(host); }
  /// A spawned agent goes with its ancestor. A port goes with its host, since only the arrival of a message
  /// shows who listens there.
  bool has(Address address) const;
  bool has_message(Address sender, Address receiver) const { return has(sender) || has(receiver); }

 private:
  void choose(std::span<const std::string> lists, const Deployment& deployment);

  double from_;
  double until_;
  std::vector<bool> agents_;
  std::unordered_set<HostId> hosts_;
};

}  // namespace amphi::detail
