// Replaces older records by newer ones, within the node's capacity, and forgets those that have expired.
#include "kademlia/values.hpp"

#include <utility>

namespace kademlia {
namespace {

constexpr amphi::Duration expiry_pause{1};

std::size_t cost_of(const std::string& value) { return value.size() + Values::overhead_bytes; }

}  // namespace

bool Values::keep(const Id& key, Record record, amphi::Duration now) {
  if (bytes_ + cost_of(record.value) > capacity_bytes_) expire(now);
  std::size_t freed = 0;
  if (const auto place = held_.find(key); place != held_.end()) {
    Held& held = place->second;
    if (held.kept_until > now && !is_newer(record, held)) {
      held.is_renewed = held.is_renewed || !is_newer(held, record);
      return true;
    }
    record.hold = std::max(record.hold, held.kept_until - now);
    freed = cost_of(held.value);
  }
  const std::size_t bytes = bytes_ - freed + cost_of(record.value);
  if (bytes > capacity_bytes_) return false;
  bytes_ = bytes;
  held_.erase(key);  // A string that is assigned to may keep its larger buffer.
  held_.emplace(key, Held{record.version, std::move(record.value), now + record.ttl, now + record.hold, true});
  return true;
}

std::optional<Record> Values::find(const Id& key, amphi::Duration now) const {
  const auto place = held_.find(key);
  if (place == held_.end() || place->second.kept_until <= now) return std::nullopt;
  const Held& held = place->second;
  return Record{held.version, held.value, std::max(held.readable_until, now) - now, held.kept_until - now};
}

std::optional<std::uint64_t> Values::version_of(const Id& key) const {
  const auto place = held_.find(key);
  return place != held_.end() ? std::optional(place->second.version) : std::nullopt;
}

void Values::erase(const Id& key) {
  if (const auto erased = held_.extract(key)) bytes_ -= cost_of(erased.mapped().value);
}

void Values::expire(amphi::Duration now) {
  if (now < next_expiry_) return;
  next_expiry_ = now + expiry_pause;
  for (auto next = held_.begin(); next != held_.end();) {
    const auto& [key, held] = *next++;
    if (held.kept_until <= now) erase(key);
  }
}

bool Values::take_renewal(const Id& key) {
  const auto place = held_.find(key);
  return place != held_.end() && std::exchange(place->second.is_renewed, false);
}

std::vector<Id> Values::keys(const Id& first, std::size_t count) const {
  std::vector<Id> found;
  for (auto place = held_.lower_bound(first); place != held_.end() && found.size() < count; ++place)
    found.push_back(place->first);
  return found;
}

}  // namespace kademlia
