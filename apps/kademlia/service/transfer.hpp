// Moves records to a node that joins and away from one that leaves, so that neither waits for republishing.
#pragma once

#include "kademlia/dht.hpp"
#include "kademlia/service/messages.hpp"

namespace kademlia::service {

class Transfer {
 public:
  Transfer(amphi::Agent& self, Dht& dht) : self_(self), dht_(dht) {}

  /// Fetches from each neighbour the records that this node should keep and lacks.
  void catch_up(Contacts neighbours, Then<> then);
  /// Gives each record to the nodes that are next in line to keep it. The result counts those that none took.
  void hand_over(Then<std::size_t> then);

  Page answer(const Fetch& request, const Contact& asker) const;
  /// Returns whether all were within the limits and found room.
  bool keep(Records records);

 private:
  struct Bequest;

  void fetch(amphi::Address neighbour, const Id& first, amphi::Duration deadline, const Then<>& then);
  void offer(const std::shared_ptr<std::set<Id>>& untaken, Then<std::size_t> then);
  void give(const std::shared_ptr<Bequest>& bequest, const Then<>& then);

  amphi::Agent& self_;
  Dht& dht_;
};

}  // namespace kademlia::service
