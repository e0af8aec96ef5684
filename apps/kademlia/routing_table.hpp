// The k-buckets in which a Kademlia node keeps its contacts.
#pragma once

#include <optional>

#include "kademlia/id.hpp"

namespace kademlia {

/// A contact is live until it fails to answer, and then stale until it is heard from again.
class RoutingTable {
 public:
  explicit RoutingTable(const Id& own) : own_(own) {}

  /// Makes `peer` the most recently seen of its bucket, if need be in the place of a stale contact. If there is
  /// no room, returns the one to challenge.
  std::optional<Contact> saw(const Contact& peer);
  /// Makes `peer` stale, and evicts it at its third failure in a row. Returns whether it did that.
  bool failed(const Contact& peer);

  /// Up to k live contacts, closest first.
  Contacts closest_to(const Id& target) const;
  Contacts live() const;
  Contacts stale() const;
  /// The least recently seen live contact of each bucket.
  Contacts oldest() const;

 private:
  struct Entry {
    Id id;
    std::uint32_t failures;
    amphi::Address address;

    Contact contact() const { return {id, address}; }
    bool is_stale() const { return failures > 0; }
  };
  using Bucket = std::vector<Entry>;

  Contacts all(bool stale) const;

  Id own_;
  /// Bucket i has up to k contacts that share exactly i leading bits with `own_`, least recently seen first.
  std::vector<Bucket> buckets_;
};

}  // namespace kademlia
