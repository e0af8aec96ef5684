// What faults and profiles have done to the network.
#pragma once

#include <tsl/robin_map.h>

#include <optional>
#include <vector>

#include "core/faults/cuts.hpp"
#include "transport-sim/platform/platform.hpp"

namespace amphi::sim {

/// How the network differs, for now, from what the platform declares.
struct Conditions {
  struct Link {
    std::optional<double> bandwidth;
    std::optional<double> latency;
    double slowdown = 1;
    bool is_down = false;
  };

  bool are_normal() const { return links.empty() && slowdowns.empty() && cuts.empty(); }
  double slowdown_of(HostId host) const;
  /// Brings a declared route up to date. Returns false if it is cut.
  bool apply_to(Route& route) const;

  tsl::robin_map<LinkId, Link> links;
  tsl::robin_map<HostId, double> slowdowns;
  detail::Cuts cuts;
};

/// The part of the network that a change concerns.
struct Scope {
  enum class Kind : std::uint8_t { link, host, everywhere };

  static Scope of_link(LinkId link) { return {Kind::link, link}; }
  static Scope of_host(HostId host) { return {Kind::host, host}; }
  static Scope everywhere() { return {Kind::everywhere, 0}; }

  auto operator<=>(const Scope&) const = default;

  Kind kind;
  std::uint32_t id;
};

}  // namespace amphi::sim
