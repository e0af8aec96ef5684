#include "transport-sim/models/open_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/prefetch.hpp"

namespace amphi::sim {

std::uint64_t OpenPairs::key_of(Pair pair) {
  const auto [low, high] = std::minmax(pair.first, pair.second);
  // The complement keeps the word of a closed pair from looking empty.
  return (std::uint64_t{high} << (32 + tick_bits)) | (std::uint64_t{~low} << tick_bits);
}

std::size_t OpenPairs::Table::home_of(std::uint64_t key) const {
  const std::uint64_t mixed = (key >> tick_bits) * 0x9e3779b97f4a7c15;
  const std::uint64_t hash = ((mixed ^ (mixed >> 32)) * 0xd6e8feb86659fd93) >> 32;
  return static_cast<std::size_t>((hash * words.size()) >> 32);
}

std::uint64_t& OpenPairs::Table::place_for(std::uint64_t key) {
  std::size_t place = home_of(key);
  while (words[place] != 0 && (words[place] & ~tick_mask) != key)
    place = place + 1 < words.size() ? place + 1 : 0;
  return words[place];
}

void OpenPairs::Table::rebuild(double tick) {
  const auto passed = static_cast<std::uint64_t>(std::min<double>(tick - first_tick, tick_mask));
  const auto is_open = [passed](std::uint64_t word) { return (word & tick_mask) > passed; };
  first_tick = tick;
  used = static_cast<std::size_t>(std::ranges::count_if(words, is_open));
  for (const std::uint64_t word : std::exchange(words, std::vector<std::uint64_t>(used * 7 / 4 + 16))) {
    if (is_open(word)) place_for(word & ~tick_mask) = word - passed;
  }
}

bool OpenPairs::look_up_and_touch(Pair pair, double now) {
  if (table_of(pair) >= tables_.size()) tables_.resize(table_of(pair) + 1);
  Table& table = tables_[table_of(pair)];
  const double tick = std::floor(now * ticks_per_second_);
  last_ = pair;
  last_tick_end_ = (tick + 1) / ticks_per_second_;
  if (8 * table.used >= 7 * table.words.size() || 2 * (tick - table.first_tick) > tick_mask)
    table.rebuild(tick);

  const std::uint64_t key = key_of(pair);
  std::uint64_t& word = table.place_for(key);
  table.used += word == 0 ? 1 : 0;
  const auto passed = static_cast<std::uint64_t>(tick - table.first_tick);
  return (std::exchange(word, key | (passed + ticks_kept + 1)) & tick_mask) > passed;
}

void OpenPairs::close(Pair pair) {
  last_tick_end_ = 0;
  if (table_of(pair) >= tables_.size() || tables_[table_of(pair)].words.empty()) return;
  tables_[table_of(pair)].place_for(key_of(pair)) &= ~tick_mask;
}

void OpenPairs::prefetch(Pair pair) const {
  if (is_last(pair) || table_of(pair) >= tables_.size() || tables_[table_of(pair)].words.empty()) return;
  const Table& table = tables_[table_of(pair)];
  detail::prefetch(&table.words[table.home_of(key_of(pair))]);
}

}  // namespace amphi::sim
