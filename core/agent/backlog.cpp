// Finds the oldest match in each bucket, by sender or call where the filter names one.
#include "core/agent/backlog.hpp"

#include "core/message/addressing.hpp"

namespace amphi::detail {
namespace {

std::uint64_t key_of(const Packet& packet) {
  return packet.ends_call() ? packet.call : Addressing::bits(packet.from);
}

}  // namespace

void Backlog::add(PacketPtr packet) {
  Bucket& bucket = buckets_[{packet->kind, packet->type}];
  const std::uint64_t order = packet->order;
  bucket.by_key.emplace(key_of(*packet), order);
  bucket.by_order.emplace_hint(bucket.by_order.end(), order, std::move(packet));
}

const Packet* Backlog::Bucket::first(const Filter& filter, double deadline, std::uint64_t since) const {
  if (filter.call != 0 || filter.from) {
    const std::uint64_t key = filter.call != 0 ? filter.call : Addressing::bits(filter.from);
    for (auto it = by_key.lower_bound({key, since}); it != by_key.end() && it->first == key; ++it) {
      const Packet& packet = *by_order.at(it->second);
      if (packet.time <= deadline && filter.accepts(packet)) return &packet;
    }
    return nullptr;
  }
  for (auto it = by_order.lower_bound(since); it != by_order.end() && it->second->time <= deadline; ++it) {
    if (filter.accepts(*it->second)) return it->second.get();
  }
  return nullptr;
}

PacketPtr Backlog::take(const Filter& filter, double deadline, std::uint64_t since) {
  const Packet* oldest = nullptr;
  for (const auto& [kind_and_type, bucket] : buckets_) {
    if (!filter.may_want(kind_and_type.first, kind_and_type.second)) continue;
    const Packet* found = bucket.first(filter, deadline, since);
    if (found != nullptr && (oldest == nullptr || found->order < oldest->order)) oldest = found;
  }
  if (oldest == nullptr) return nullptr;
  Bucket& bucket = buckets_.at({oldest->kind, oldest->type});
  bucket.by_key.erase({key_of(*oldest), oldest->order});
  return std::move(bucket.by_order.extract(oldest->order).mapped());
}

PacketQueue Backlog::release() {
  std::map<std::uint64_t, PacketPtr> all;
  for (auto& [kind_and_type, bucket] : buckets_) all.merge(bucket.by_order);
  buckets_.clear();
  PacketQueue queue;
  for (auto& [order, packet] : all) queue.push(std::move(packet));
  return queue;
}

}  // namespace amphi::detail
