// Joins two vector clocks, and copies only the nodes that change. A subtree is passed over if the other clock
// includes the event that it was made for, as in Mathur et al., "A tree clock data structure for causal
// orderings in concurrent executions" (ASPLOS 2022).
#include "transport-sim/check/execution/causality.hpp"

#include <algorithm>

namespace amphi::check {

class ClockPool::Join {
 public:
  Join(ClockPool& pool, Handle own, Handle other, const EventId& known_to)
      : pool_(pool), nodes_(pool.nodes_), own_(own), other_(other), known_to_(known_to) {}

  std::uint32_t make_tree() {
    return add_other_agent(merge(own_.root, other_.root), other_.agent / ticks_per_node);
  }

 private:
  std::uint32_t merge(std::uint32_t own, std::uint32_t other) {
    if (other == 0 || other == own) return own;
    if (own == 0) return other;
    if (pool_.includes(own_, nodes_[other].known_to)) return own;
    if (pool_.includes(other_, nodes_[own].known_to)) return other;

    Node merged = nodes_[other];
    for (std::uint32_t i = 0; i < ticks_per_node; ++i)
      merged.ticks[i] = std::max(merged.ticks[i], nodes_[own].ticks[i]);
    for (std::uint32_t i = 0; i < fan_out; ++i)
      merged.children[i] = merge(nodes_[own].children[i], merged.children[i]);
    return add(merged);
  }

  /// Puts the tick that stands beside the other tree into this one.
  std::uint32_t add_other_agent(std::uint32_t node, std::uint32_t path) {
    if (node < first_new_node_) node = add(nodes_[node]);
    if (path == 0) {
      std::uint32_t& tick = nodes_[node].ticks[other_.agent % ticks_per_node];
      tick = std::max(tick, other_.tick);
    } else {
      const std::uint32_t branch = (path - 1) % fan_out;
      const std::uint32_t child = add_other_agent(nodes_[node].children[branch], (path - 1) / fan_out);
      nodes_[node].children[branch] = child;
    }
    return node;
  }

  std::uint32_t add(const Node& node) {
    nodes_.push_back(node);
    nodes_.back().known_to = known_to_;
    return static_cast<std::uint32_t>(nodes_.size() - 1);
  }

  const ClockPool& pool_;
  std::vector<Node>& nodes_;
  std::size_t first_new_node_ = nodes_.size();  ///< No other clock shares those from here on.
  Handle own_;
  Handle other_;
  EventId known_to_;
};

ClockPool::Handle ClockPool::join(Handle own, Handle other, const EventId& known_to) {
  return {own.agent, own.tick, Join(*this, own, other, known_to).make_tree()};
}

}  // namespace amphi::check
