#include "transport-sim/models/connection_memory.hpp"

namespace amphi::sim {

void ConnectionMemory::recall(std::uint32_t from, std::uint32_t to, Transfer& transfer) {
  const OpenPairs::Pair pair = pair_of(from, to);
  transfer.is_new = !open_.touch(pair, transfer.now);
  const auto own = states_.find(key_of(pair.first, pair.second));
  if (own == states_.end() || own->second.expiry < transfer.now) return;
  transfer.previous_end = own->second.end;
  transfer.state = own->second.state;
}

void ConnectionMemory::remember(std::uint32_t from, std::uint32_t to, const TransferPlan& plan, double now) {
  if (states_.size() >= sweep_at_) {
    for (auto entry = states_.begin(); entry != states_.end();)
      entry = entry->second.expiry < now ? states_.erase(entry) : std::next(entry);
    sweep_at_ = std::max(2 * states_.size(), states_.bucket_count() / 4) + 16;
  }
  const OpenPairs::Pair pair = pair_of(from, to);
  open_.touch(pair, now);
  states_.insert_or_assign(key_of(pair.first, pair.second),
                           Entry{now, now + std::min(plan.state_lifetime, seconds_), plan.state});
}

void ConnectionMemory::forget(std::uint32_t agent, std::uint32_t peer) {
  const OpenPairs::Pair pair = pair_of(agent, peer);
  open_.close(pair);
  states_.erase(key_of(pair.first, pair.second));
  states_.erase(key_of(pair.second, pair.first));
}

}  // namespace amphi::sim
