// How the peers of a distributed hash table know each other.
#pragma once

#include <amphi/amphi.hpp>

namespace apps {

/// Names a peer or a key.
using Id = std::uint64_t;

struct Contact {
  Id id;
  amphi::Address address;
  bool operator==(const Contact&) const = default;
};
using Contacts = std::vector<Contact>;
AMPHI_FIELDS(Contact, id, address);

/// A deployed agent of the role "peer". Its identifier is a hash of its rank.
inline Contact contact_of(const amphi::Agent& self, std::size_t rank) {
  return {amphi::Random(rank)(), self.peers("peer")[rank]};
}

}  // namespace apps
