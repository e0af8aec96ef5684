// The identifiers of keys and of nodes, which are the first 160 bits of a SHA-256 hash.
#pragma once

#include <string_view>

#include "kademlia/id.hpp"

namespace kademlia::service {

Id id_of(std::string_view key);
/// A node's identifier follows from its address, as which nobody else can speak.
Contact contact_of(amphi::Address address);

}  // namespace kademlia::service
