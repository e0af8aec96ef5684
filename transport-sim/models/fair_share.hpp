#pragma once

#include <span>
#include <vector>

#include "transport-sim/models/contention.hpp"
#include "transport-sim/models/slots.hpp"
#include "transport-sim/models/sparse_index.hpp"

namespace amphi::sim {

/// A small number that the caller picks, and may use again once the flow is removed.
using FlowId = std::uint32_t;

struct Load {
  std::uint32_t link;
  double capacity;  ///< All flows that are on a link at once must agree on it.
  double amount;    ///< Of the link's capacity, for each unit of the flow's rate.
};

/// Splits link capacity among flows. It re-solves only the flows that a change can reach, and a link that its
/// flows cannot fill even at their caps does not carry a change on.
class FairShare {
 public:
  explicit FairShare(SharingRule rule = share_max_min) : rule_(rule) {}

  /// Loads on one link add up.
  void add(FlowId id, std::span<const Load> loads, double weight, double cap);
  void remove(FlowId id);
  /// Re-solves what changed since the last call; returns the flows whose rate moved.
  std::span<const FlowId> solve();

  double rate(FlowId flow) const { return flows_[flow].rate; }

 private:
  static constexpr std::uint32_t unset = SparseIndex::unset;

  /// One end of a flow's use of a link. It knows its place in the other end's list.
  struct Edge {
    std::uint32_t other;
    std::uint32_t mirror;
    double amount;
  };

  struct Flow {
    std::vector<Edge> edges;
    double weight = 0;
    double cap = 0;  ///< No more than any of its links can carry.
    double rate = 0;
    std::uint32_t number = unset;  ///< In the contention that is being solved.
    bool active = false;
  };

  /// A link that is in use.
  struct Resource {
    std::vector<Edge> edges;
    double capacity = 0;
    double demand = 0;  ///< Its load if every flow reached its cap.
    std::uint32_t link = 0;
    std::uint32_t number = unset;

    bool can_fill() const { return edges.size() > 1 && demand > capacity; }
  };

  void attach(FlowId id, std::span<const Load> loads);
  std::uint32_t resource_for(const Load& load);
  std::uint32_t enlist_flow(FlowId flow);
  std::uint32_t enlist_resource(std::uint32_t resource);
  void collect_contention();
  void set_rate(FlowId flow, double rate);

  SharingRule rule_;
  std::vector<Flow> flows_;
  Slots<Resource> resources_;
  SparseIndex resource_of_link_;

  std::size_t flow_count_ = 0;
  /// A flow that is the only one meets nobody, so it is not entered on its links until another comes.
  FlowId loner_ = unset;
  std::vector<Load> loner_loads_;

  std::vector<FlowId> added_;
  std::vector<std::uint32_t> relieved_;  ///< Resources that could fill and have lost a flow.
  std::vector<FlowId> moved_;

  Contention contention_;
  std::vector<FlowId> enlisted_flows_;
  std::vector<std::uint32_t> enlisted_resources_;
};

}  // namespace amphi::sim
