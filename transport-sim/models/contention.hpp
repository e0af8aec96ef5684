// Flows that compete for links, and the rules that settle their rates.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace amphi::sim {

/// A connected set of flows and of the links that they could fill, numbered from 0.
struct Contention {
  /// One flow's use of one link: `amount` times its rate.
  struct Use {
    std::uint32_t other;  ///< The link, in a flow's list; the flow, in a link's.
    double amount;
  };
  struct Flow {
    double weight;
    double cap;
    std::uint32_t first_use;
    std::uint32_t use_count;
    double rate;  ///< The result.
  };
  struct Link {
    double capacity;
    std::uint32_t first_use;
    std::uint32_t use_count;
  };

  std::span<const Use> uses_of(const Flow& flow) const {
    return {flow_uses.data() + flow.first_use, flow.use_count};
  }
  std::span<const Use> uses_of(const Link& link) const {
    return {link_uses.data() + link.first_use, link.use_count};
  }

  std::vector<Flow> flows;
  std::vector<Link> links;
  std::vector<Use> flow_uses;
  std::vector<Use> link_uses;
};

/// Sets every flow's rate, within its cap and the links' capacities.
using SharingRule = void (*)(Contention&);

/// Raises weight × rate for all flows together, and freezes each at its cap or when a link of its fills.
void share_max_min(Contention& contention);
/// Maximises the sum of ln(rate).
void share_like_vegas(Contention& contention);
/// Maximises the sum of arctan(rate), scaled by the weight, which is the round trip.
void share_like_reno(Contention& contention);

}  // namespace amphi::sim
