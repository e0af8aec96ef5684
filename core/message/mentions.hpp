// Collects the addresses inside the values that a thread encodes. Between open nodes, a message or a stored
// value is accompanied by what is known of each.
#pragma once

#include <amphi/address.hpp>

#include <vector>

namespace amphi::detail {

/// The addresses that this thread has encoded since its last call, each once. Call it wherever an encoded value
/// is handed on. It is empty unless `notes_addresses` is set.
std::vector<Address> take_mentions();

}  // namespace amphi::detail
