#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace amphi::sim {

/// Which pairs of agents have been in touch lately. There can be hundreds for each of millions of agents, so a
/// pair takes one word, and its time is rounded up to a 16,384th of how long it is kept.
class OpenPairs {
 public:
  /// In either order.
  struct Pair {
    std::uint32_t first;
    std::uint32_t second;
  };

  explicit OpenPairs(double seconds) : ticks_per_second_(ticks_kept / seconds) {}

  /// Returns whether it was open.
  bool touch(Pair pair, double now) {
    if (is_last(pair) && now < last_tick_end_) return true;
    return look_up_and_touch(pair, now);
  }
  void close(Pair pair);
  void prefetch(Pair pair) const;

 private:
  static constexpr std::uint32_t ticks_kept = 1 << 14;
  static constexpr int owner_bits = 8;
  static constexpr int tick_bits = 24;
  static constexpr std::uint64_t tick_mask = (std::uint64_t{1} << tick_bits) - 1;

  /// The pairs whose higher agent is one of 256. A word has, from the top, which of those it is, the other
  /// agent, and the tick at which it expires. Words are found by linear probing, and 0 is an empty place.
  struct Table {
    std::vector<std::uint64_t> words;
    double first_tick = 0;
    std::size_t used = 0;

    std::size_t home_of(std::uint64_t key) const;
    std::uint64_t& place_for(std::uint64_t key);
    /// Drops what has expired, and counts ticks from this one.
    void rebuild(double tick);
  };

  static std::size_t table_of(Pair pair) { return std::max(pair.first, pair.second) >> owner_bits; }
  static std::uint64_t key_of(Pair pair);

  bool is_last(Pair pair) const {
    return std::minmax(pair.first, pair.second) == std::minmax(last_.first, last_.second);
  }
  bool look_up_and_touch(Pair pair, double now);

  double ticks_per_second_;
  /// A call touches one pair four times, mostly within one tick.
  Pair last_{};
  double last_tick_end_ = 0;
  std::vector<Table> tables_;
};

}  // namespace amphi::sim
