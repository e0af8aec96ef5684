// The connections through NATs under `check`, where packets have no order of arrival. A sender sees that one
// was opened or closed only once that is certain to have happened, so the schedule does not matter.
#pragma once

#include <map>
#include <vector>

#include "core/lifecycle/nat.hpp"
#include "transport-sim/check/execution/mailbox.hpp"

namespace amphi::check {

class CheckAgent;
class Execution;

class NatHistory {
 public:
  NatHistory(const detail::Nat& nat, const Execution& execution) : nat_(nat), execution_(execution) {}

  const detail::Nat& nat() const { return nat_; }
  bool joins(const CheckAgent& from, Address to) const;

  /// For each packet that is posted to a live agent.
  void note(const QueuedPacket& queued);
  /// Forgets what has reached this agent, whose life is over.
  void close_all_to(Address agent);

  // These two are for the lines of a fault file, which all agents are certain of.
  void close(Address one, Address other);
  void close_all_of(Address agent);

 private:
  struct Change {
    EventId id;  ///< With the phase in which it arrived.
    ClockPool::Handle clock;
  };
  struct Connection {
    std::vector<Change> openings;
    std::vector<Change> closings;
  };

  const detail::Nat& nat_;
  const Execution& execution_;
  std::map<std::pair<Address, Address>, Connection> connections_;  ///< The agent behind the NAT is second.
};

}  // namespace amphi::check
