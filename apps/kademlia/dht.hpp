// The distributed hash table: putting, getting and republishing values at the k nodes closest to their keys.
#pragma once

#include "kademlia/overlay.hpp"

namespace kademlia {

struct Placement {
  Contacts keepers;
  std::size_t copies = 0;  ///< How many of them took the record.
};

class Dht {
 public:
  Dht(amphi::Agent& self, Protocol& protocol, const Contact& me, std::size_t capacity_bytes)
      : self_(self), protocol_(protocol), overlay_(self, protocol, me), values_(capacity_bytes) {}

  Overlay& overlay() { return overlay_; }
  Values& values() { return values_; }

  /// Only a member counts itself among the keepers of a key.
  bool is_member() const { return is_member_; }
  void give_up_membership() { is_member_ = false; }

  /// Stores the value under a higher version than any that the k closest nodes have.
  void put(const Id& key, std::string value, amphi::Duration ttl, Then<Placement> then);
  /// Is a lookup that also counts this node's own record.
  void get(const Id& key, Goal goal, Then<Finding> then);
  /// Refreshes the buckets and republishes the values. Call it every hour.
  void maintain();

 private:
  void store(const Id& key, const Record& record, Contacts others, Then<Placement> then);
  void republish(const Id& key, Then<> then);

  amphi::Agent& self_;
  Protocol& protocol_;
  Overlay overlay_;
  Values values_;
  bool is_member_ = true;
  bool is_maintaining_ = false;
};

}  // namespace kademlia
