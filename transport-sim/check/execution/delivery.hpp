// Decides what becomes of each packet: it is posted, refused by an agent that is gone, or held or lost by a
// fault. Each outcome depends only on what happened before what, never on the schedule, as `dpor` requires.
#pragma once

#include <map>
#include <set>

#include "transport-sim/check/execution/check_agent.hpp"
#include "transport-sim/check/execution/nat_history.hpp"

namespace amphi::check {

class Delivery {
 public:
  explicit Delivery(Execution& execution);

  void send(CheckAgent& sender, const QueuedPacket& queued);
  void was_read(AgentIndex reader, const QueuedPacket& queued);
  /// Whether the reader has since heard from the peer that this notice is about. Of several, only the last is.
  bool is_outdated(const CheckAgent& reader, const QueuedPacket& notice) const;

  /// The agent has ended, and refuses what it has not read.
  void close(CheckAgent& agent, const Event& end);
  void crash(CheckAgent& agent, const Event& crash, bool restarts);

  // For the lines of a fault file, which come when all that was sent has arrived.

  /// Before a crash or a loss of power. A crash then tells their senders as its contacts, and only once.
  void count_unread_as_arrived(CheckAgent& agent);
  /// The agent has restarted.
  void reopen(AgentIndex agent);
  /// Sends on a packet that a cut has held until now.
  void release(QueuedPacket queued, double now);
  /// Tells an agent that its connection to a peer is broken.
  void give_up(CheckAgent& told, AgentIndex peer, double now);
  /// Data between these two has stalled for too long.
  void note_break(Address one, Address other);

  bool is_cut(Address from, Address to) const;
  /// Whether no NAT is in the way.
  bool nat_joins(const CheckAgent& from, Address to) const { return !nat_ || nat_->joins(from, to); }

  /// A listen before the agent's first blocking call at time zero is there for everybody.
  bool listen(CheckAgent& agent, Address port, bool at_start);
  /// These two see a listen or an end only once it is certain to have happened.
  Address listener_at(const CheckAgent& asker, Address port) const;
  bool seems_alive(const CheckAgent& asker, Address agent) const;

 private:
  /// The event that a notice follows from, such as an agent's end or a drop.
  struct Cause {
    static Cause of(const Event& event) { return {event.id, event.clock, event.time}; }

    EventId id;
    ClockPool::Handle clock;
    double time = 0;
  };

  struct Listening {
    Address agent;
    EventId id;
    bool at_start;
  };

  /// What an agent's crash has done so far to one sender's packets.
  struct Outage {
    bool is_over = false;
    std::optional<double> since;
  };

  using Pair = std::pair<AgentIndex, AgentIndex>;

  /// Whether a cut keeps the packet from moving, and so holds it.
  bool holds(const QueuedPacket& queued);
  void note_contact(AgentIndex receiver, const QueuedPacket& queued);
  void pass(AgentIndex receiver, const QueuedPacket& queued);
  void post(AgentIndex receiver, const QueuedPacket& queued);
  void put_in_mailbox(CheckAgent& receiver, const QueuedPacket& queued);
  QueuedPacket keep_notice(PacketPtr notice, Channel channel, const Cause& cause);
  void tell(AgentIndex told, AgentIndex peer, std::span<const detail::CallId> open_calls, Channel channel,
            const Cause& cause);
  void tell_of_crash(AgentIndex told, AgentIndex victim, const Cause& cause);
  void refuse(AgentIndex gone, const Cause& cause, const QueuedPacket& queued, Channel channel);
  bool is_lost_in_crash(AgentIndex receiver, const Cause& crash, const QueuedPacket& queued);
  void drop(CheckAgent& sender, AgentIndex receiver, const QueuedPacket& queued);
  Address address_of(AgentIndex agent) const;
  const Cause* end_of(AgentIndex agent) const;

  Execution& execution_;
  std::vector<std::optional<Cause>> ends_;
  std::map<AgentIndex, Cause> restarts_;
  std::map<Pair, Outage> outages_;
  std::map<Pair, std::uint32_t> last_refusals_;
  std::multimap<Address, Listening> listens_;
  std::optional<NatHistory> nat_;
  /// By reader and sender. Kept only under faults, since no peer comes back without them.
  std::map<std::pair<AgentIndex, Address>, QueuedPacket> last_read_;

  // Kept only where agents can crash.
  std::set<Pair> contacts_;
  std::map<AgentIndex, Phase> last_reopened_;
  std::set<std::tuple<AgentIndex, AgentIndex, detail::CallId>> unanswered_;  ///< Callee, caller, call.
};

}  // namespace amphi::check
