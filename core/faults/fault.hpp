// A line of a fault file, once it has been read.
#pragma once

#include <cstdint>
#include <vector>

#include "core/deployment/hosts.hpp"
#include "core/support/inputs.hpp"

namespace amphi::detail {

struct Target {
  enum class Kind : std::uint8_t { agent, host, link };

  Kind kind = Kind::agent;
  std::uint32_t id = 0;

  friend auto operator<=>(const Target&, const Target&) = default;
};

/// The sides of a partition. The hosts that are on none make one more.
using Sides = std::vector<std::vector<HostId>>;

/// One line of a fault file.
struct Fault {
  enum class Action : std::uint8_t { crash, restart, partition, heal, slow, churn, stop };

  double time = 0;
  Action action = Action::crash;
  std::vector<Target> targets;
  Sides sides;
  double factor = 1;   ///< How many times slower.
  double mean_up = 0;  ///< Of churn.
  double mean_down = 0;
  Place place;
};

}  // namespace amphi::detail
