// What happened before what, in one execution.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/deployment/directory.hpp"

namespace amphi::check {

using detail::AgentIndex;

/// Counts the times that the clock has moved, which it does only when nothing else can happen.
/// All of one phase is before all of the next.
using Phase = std::uint32_t;

/// An agent's `tick`-th event, from 1.
struct EventId {
  AgentIndex agent = 0;
  std::uint32_t tick = 0;
  Phase phase = 0;
};

class VectorClock;

/// Keeps the vector clocks of an execution's events. A clock says for each agent how many of its events came
/// causally before some event. See Mattern, "Virtual time and global states of distributed systems" (1989).
///
/// Each clock is a tree that shares all unchanged nodes with the clocks that it was joined from. Its cost thus
/// follows from what an event has learnt, and not from the number of agents.
class ClockPool {
 public:
  /// A clock. One agent's tick stands beside the tree, so that an event which learns nothing makes no node.
  struct Handle {
    AgentIndex agent = 0;
    std::uint32_t tick = 0;
    std::uint32_t root = 0;
  };

  /// The clock of all that is in either.
  Handle join(Handle own, Handle other) { return join(own, other, no_event); }
  /// The same, where the result is the past of the next event of the agent of `own`.
  Handle learn(Handle own, Handle other) { return join(own, other, {own.agent, own.tick + 1}); }

  bool includes(Handle clock, const EventId& id) const {
    if (id.agent == clock.agent && id.tick <= clock.tick) return true;
    std::uint32_t node = clock.root;
    for (std::uint32_t path = id.agent / ticks_per_node; path != 0 && node != 0; path = (path - 1) / fan_out)
      node = nodes_[node].children[(path - 1) % fan_out];
    return nodes_[node].ticks[id.agent % ticks_per_node] >= id.tick;
  }

  VectorClock operator[](Handle clock) const;
  void clear() { nodes_.resize(1); }

 private:
  static constexpr std::uint32_t ticks_per_node = 16;
  static constexpr std::uint32_t fan_out = 8;
  static constexpr EventId no_event{.tick = ~std::uint32_t{0}};

  struct Node {
    std::array<std::uint32_t, ticks_per_node> ticks{};
    std::array<std::uint32_t, fan_out> children{};
    EventId known_to;  ///< An event whose clock has all that is in this node and below it.
  };
  class Join;

  Handle join(Handle own, Handle other, const EventId& known_to);

  std::vector<Node> nodes_ = std::vector<Node>(1);  ///< The first is the empty tree.
};

/// One clock of a pool.
class VectorClock {
 public:
  VectorClock(const ClockPool& pool, ClockPool::Handle clock) : pool_(&pool), clock_(clock) {}

  bool includes(const EventId& id) const { return pool_->includes(clock_, id); }

 private:
  const ClockPool* pool_;
  ClockPool::Handle clock_;
};

inline VectorClock ClockPool::operator[](Handle clock) const { return {*this, clock}; }

}  // namespace amphi::check
