// What the property `nat` means: an agent that has it is reached only over connections that it opened.
//
// The sender decides, as a real one does. It has a connection from when a message of that agent reaches it,
// until a notice of loss or a hang-up does, the connection stalls, or either of them restarts. Without one, its
// messages and requests bounce at once. Replies always pass.
#pragma once

#include <set>

#include "core/deployment/deployment.hpp"
#include "core/message/packets.hpp"

namespace amphi::detail {

/// Which agents are behind a NAT. Those that an agent spawns share its process, and so its NAT.
class Nat {
 public:
  /// Null if no agent is behind one.
  static std::unique_ptr<const Nat> of(const Deployment& deployment);

  bool hides(Address agent) const {
    return !Addressing::is_well_known(agent) && Addressing::ancestor(agent) < is_hidden_.size() &&
           is_hidden_[Addressing::ancestor(agent)];
  }
  /// Whether `from` reaches `to` only over a connection that `to` has opened.
  bool parts(Address from, Address to) const {
    return hides(to) && Addressing::ancestor(from) != Addressing::ancestor(to);
  }
  bool needs_connection(const Packet& packet) const {
    return packet.kind <= PacketKind::request && parts(packet.from, packet.to);
  }

 private:
  std::vector<bool> is_hidden_;  ///< By deployed agent.
};

/// What an agent behind a NAT sends when it closes a socket. It follows the agent's messages, and no program
/// sees it.
PacketPtr make_hang_up(Address from, Address to);
inline bool is_hang_up(const Packet& packet) { return packet.kind == PacketKind::lost && packet.type != 0; }

/// The connections that are open through NATs, for the modes that have an order of arrival.
class NatConnections {
 public:
  explicit NatConnections(const Nat& nat) : nat_(nat) {}

  bool joins(Address from, Address to) const { return !nat_.parts(from, to) || ends_.contains({from, to}); }
  bool admits(const Packet& packet) const {
    return !nat_.needs_connection(packet) || ends_.contains({packet.from, packet.to});
  }

  /// For each packet that reaches a live agent. Returns false if it is not for the agent's inbox.
  bool note_arrival(const Packet& packet);
  void close(Address one, Address other);
  void close_all_of(Address agent);

 private:
  const Nat& nat_;
  std::set<std::pair<Address, Address>> ends_;  ///< Both ways round. Two agents behind NATs never connect.
};

}  // namespace amphi::detail
