// Who enters and leaves the k-buckets, by sections 2.2 and 4.1 of the paper, and the search for the closest.
#include "kademlia/routing_table.hpp"

namespace kademlia {
namespace {

constexpr std::uint32_t failures_to_evict = 3;
/// Buckets grow in small steps, because a simulation has many of them.
constexpr std::size_t bucket_growth = 2;

}  // namespace

std::optional<Contact> RoutingTable::saw(const Contact& peer) {
  if (peer.id == own_) return std::nullopt;
  const std::size_t index = shared_bits(own_, peer.id);
  buckets_.reserve(index + 1);
  if (index >= buckets_.size()) buckets_.resize(index + 1);
  Bucket& bucket = buckets_[index];
  auto replaced = std::ranges::find(bucket, peer.address, &Entry::address);
  if (replaced == bucket.end() && bucket.size() == k) {
    replaced = std::ranges::find_if(bucket, &Entry::is_stale);
    if (replaced == bucket.end()) return bucket.front().contact();
  }
  if (replaced != bucket.end()) bucket.erase(replaced);
  if (bucket.size() == bucket.capacity()) bucket.reserve(bucket.size() + bucket_growth);
  bucket.push_back({peer.id, 0, peer.address});
  return std::nullopt;
}

bool RoutingTable::failed(const Contact& peer) {
  const std::size_t index = shared_bits(own_, peer.id);
  if (index >= buckets_.size()) return false;
  Bucket& bucket = buckets_[index];
  const auto entry = std::ranges::find(bucket, peer.address, &Entry::address);
  if (entry == bucket.end()) return false;
  entry->failures = std::min(entry->failures + 1, failures_to_evict);
  // If nobody at all answers, the fault is likely our own, and the contacts are our way back.
  if (entry->failures < failures_to_evict || oldest().empty()) return false;
  bucket.erase(entry);
  return true;
}

/// The buckets at whose bit the target differs from our own identifier are closer to it than we are, the first
/// of them the closest. The others are farther, the first of them the farthest.
Contacts RoutingTable::closest_to(const Id& target) const {
  Contacts contacts;
  contacts.reserve(2 * k);
  const Id difference = distance(own_, target);
  const auto take = [&](std::size_t index, bool differs) {
    if (contacts.size() >= k || bit(difference, index) != differs) return;
    for (const Entry& entry : buckets_[index]) {
      if (!entry.is_stale()) contacts.push_back(entry.contact());
    }
  };
  for (std::size_t index = 0; index < buckets_.size(); ++index) take(index, true);
  for (std::size_t index = buckets_.size(); index > 0; --index) take(index - 1, false);
  keep_closest(contacts, target);
  return contacts;
}

Contacts RoutingTable::live() const { return all(false); }
Contacts RoutingTable::stale() const { return all(true); }

Contacts RoutingTable::all(bool stale) const {
  Contacts contacts;
  for (const Bucket& bucket : buckets_) {
    for (const Entry& entry : bucket) {
      if (entry.is_stale() == stale) contacts.push_back(entry.contact());
    }
  }
  return contacts;
}

Contacts RoutingTable::oldest() const {
  Contacts contacts;
  for (const Bucket& bucket : buckets_) {
    const auto entry = std::ranges::find_if_not(bucket, &Entry::is_stale);
    if (entry != bucket.end()) contacts.push_back(entry->contact());
  }
  return contacts;
}

}  // namespace kademlia
