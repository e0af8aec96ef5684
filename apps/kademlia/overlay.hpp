// A node's place in the network: its contacts, and the lookups that it makes through them.
#pragma once

#include <set>

#include "kademlia/protocol.hpp"
#include "kademlia/routing_table.hpp"

namespace kademlia {

enum class Goal : std::uint8_t {
  nodes,
  /// The lookup ends when the alpha closest have answered, which takes far fewer connections.
  few_nodes,
  /// The lookup hears all of the k closest, since some may have missed the last put.
  newest_value,
  /// It ends at the first node that has a value, which is right if values never change.
  any_value,
};

struct Finding {
  Contacts closest;              ///< Up to k other nodes that answered, closest first.
  std::optional<Record> record;  ///< The newest that any node gave.
  int rounds = 0;
};

class Overlay {
 public:
  Overlay(amphi::Agent& self, Protocol& protocol, const Contact& me)
      : self_(self), protocol_(protocol), me_(me), table_(me.id) {}

  const Contact& me() const { return me_; }
  const RoutingTable& table() const { return table_; }

  /// Notes that `peer` is alive. A full bucket takes it only if its oldest fails to answer a ping, since old
  /// nodes are the likeliest to stay.
  void saw(const Contact& peer);
  /// Is like saw(), but challenges nobody, or each ping could set off another.
  void pinged_by(const Contact& peer) { table_.saw(peer); }
  /// Takes `peer` for dead, until it is heard from again.
  void give_up_on(const Contact& peer) { note(peer, false); }
  /// What to tell `asker` about the nodes near `target`.
  Contacts referrals(const Id& target, const Contact& asker) const;

  /// `then` is never called before this returns.
  void look_up(const Id& target, Goal goal, Then<Finding> then);
  /// Looks up a random identifier in each bucket, from the nearest neighbour's outwards.
  void refresh_buckets(Goal goal, Then<> then);
  /// Pings the contacts that are the likeliest to be dead, so that those which are get evicted.
  void probe();

 private:
  class Lookup;

  void note(const Contact& peer, bool answered);

  amphi::Agent& self_;
  Protocol& protocol_;
  Contact me_;
  RoutingTable table_;
  std::set<amphi::Address> challenged_;
};

}  // namespace kademlia
