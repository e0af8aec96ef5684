#include "transport-sim/models/connection_memory.hpp"

namespace amphi::sim {

const ConnectionMemory::Entry* ConnectionMemory::find_fresh(PairKey pair, double now) const {
  const auto& entries = shards_[shard_of(pair)].entries;
  const auto found = entries.find(pair);
  if (found == entries.end() || found->second.end < now - seconds_) return nullptr;
  if (resets_.empty()) return &found->second;
  for (const PairKey agent : {pair, reversed(pair)}) {
    const auto reset = resets_.find(static_cast<std::uint32_t>(agent));
    if (reset != resets_.end() && found->second.end <= reset->second) return nullptr;
  }
  return &found->second;
}

void ConnectionMemory::recall(PairKey pair, Transfer& transfer) const {
  const Entry* own = find_fresh(pair, transfer.now);
  transfer.is_new = own == nullptr && find_fresh(reversed(pair), transfer.now) == nullptr;
  if (own == nullptr) return;
  transfer.previous_end = own->end;
  transfer.state = own->state;
}

void ConnectionMemory::remember(PairKey pair, double end, std::array<float, 2> state, double now) {
  auto& [entries, sweep_at] = shards_[shard_of(pair)];
  if (entries.size() >= sweep_at) {
    entries.max_load_factor(0.8F);
    for (auto entry = entries.begin(); entry != entries.end();) {
      entry = entry->second.end < now - seconds_ ? entries.erase(entry) : std::next(entry);
    }
    sweep_at = 2 * entries.size() + 16;
  }
  entries.insert_or_assign(pair, Entry{end, state});
}

void ConnectionMemory::forget(PairKey pair) {
  shards_[shard_of(pair)].entries.erase(pair);
  shards_[shard_of(pair)].entries.erase(reversed(pair));
}

}  // namespace amphi::sim
