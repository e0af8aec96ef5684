// Kademlia's identifiers, which name both nodes and keys, and the distance between them.
#pragma once

#include <amphi/address.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

namespace kademlia {

/// The size of a bucket, and how many nodes keep each value.
constexpr std::size_t k = 20;
/// How many nodes a lookup asks at once.
constexpr std::size_t alpha = 3;

/// A number of 160 bits, with its most significant word first.
using Id = std::array<std::uint32_t, 5>;
constexpr std::size_t word_bits = 32;

inline Id distance(Id a, const Id& b) {
  for (std::size_t word = 0; word < a.size(); ++word) a[word] ^= b[word];
  return a;
}

/// Bit 0 is the most significant.
inline bool bit(const Id& id, std::size_t index) {
  return ((id[index / word_bits] >> (word_bits - 1 - index % word_bits)) & 1U) != 0;
}

/// How many leading bits are the same in both.
inline std::size_t shared_bits(const Id& a, const Id& b) {
  std::size_t word = 0;
  while (word + 1 < a.size() && a[word] == b[word]) ++word;
  return word * word_bits + static_cast<std::size_t>(std::countl_zero(a[word] ^ b[word]));
}

/// The identifier that begins with these 64 bits, and goes on with zeros.
inline Id id_starting(std::uint64_t bits) {
  return {static_cast<std::uint32_t>(bits >> word_bits), static_cast<std::uint32_t>(bits)};
}

struct Contact {
  Id id;
  amphi::Address address;
  bool operator==(const Contact&) const = default;
};
using Contacts = std::vector<Contact>;

/// Keeps the `count` contacts that are closest to `target`, closest first.
inline void keep_closest(Contacts& contacts, const Id& target, std::size_t count = k) {
  std::ranges::sort(contacts, [&](const Contact& a, const Contact& b) {
    const std::size_t first_difference = shared_bits(a.id, b.id);
    return a.id != b.id && bit(a.id, first_difference) == bit(target, first_difference);
  });
  contacts.resize(std::min(count, contacts.size()));
}

}  // namespace kademlia
