// Weighted max-min fairness, from scratch each time. Unlike the simulator's solver, it says which link holds
// each flow back.
#pragma once

#include <span>
#include <vector>

#include "transport-sim/platform/elements/route.hpp"

namespace amphi::tools {

struct SharedFlow {
  struct Load {
    sim::LinkId link;
    double fraction;  ///< Of the flow's rate.
  };

  std::vector<Load> loads;
  double weight = 1;  ///< Flows that meet at a full link get rates in inverse proportion to this.
};

class LinkSharing {
 public:
  struct Share {
    std::uint32_t flow;
    double rate;
    sim::LinkId bottleneck;
  };

  /// Shares the links among the `active` ones of `flows`. The result is valid until the next call.
  std::span<const Share> share(std::span<const SharedFlow> flows, std::span<const std::uint32_t> active,
                               std::span<const double> capacities);

 private:
  static constexpr std::uint32_t none = UINT32_MAX;

  struct Link {
    double left = 0;
    double demand = 0;  ///< Of the flows that have no rate yet, at a level of 1.
    std::uint32_t waiting = 0;
    std::uint32_t last_use = none;
    bool is_contended = false;  ///< More than one flow crosses it.

    double level() const { return left / demand; }
  };
  /// A flow in the list of those that cross one link.
  struct Use {
    std::uint32_t flow;
    std::uint32_t previous;
  };
  using Candidate = std::pair<double, sim::LinkId>;  ///< The level at which a link fills.

  void add(const SharedFlow& flow, std::uint32_t index, std::span<const double> capacities);
  void offer_own_link(const SharedFlow& flow, std::uint32_t index);
  void settle(std::span<const SharedFlow> flows, sim::LinkId full);

  std::vector<Link> links_;
  std::vector<Use> uses_;
  std::vector<bool> is_waiting_;
  std::vector<Candidate> heap_;
  double level_ = 0;
  std::vector<Share> shares_;
};

}  // namespace amphi::tools
