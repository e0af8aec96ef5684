// Finds a pair's tile, and drops the tiles that have gone unused.
#include "transport-sim/network/fluid/open_pairs.hpp"

#include <cmath>
#include <limits>

namespace amphi::sim {
namespace {

struct PlaceOfPair {
  PairKey tile;
  std::uint32_t key;
};

/// Tiles are narrow, so that even a few thousand agents have several, and growing one takes little room.
PlaceOfPair place_of(OpenPairs::Pair pair) {
  constexpr int width_bits = 10;
  const auto [low, high] = std::minmax(pair.first, pair.second);
  return {key_of(low >> (32 - width_bits), high >> width_bits),
          (low << width_bits) | (high % (1 << width_bits))};
}

}  // namespace

bool OpenPairs::look_up_and_touch(Pair pair, double now) {
  constexpr double last_tick = std::numeric_limits<double>::max();
  const double tick = std::floor(std::fmin(now * ticks_per_second_, last_tick));
  last_ = pair;
  last_tick_end_ = (tick + 1) / ticks_per_second_;
  if (tiles_.size() > drop_at_) drop_stale_tiles(tick);
  const auto [tile, key] = place_of(pair);
  return tiles_[tile].touch(key, tick);
}

void OpenPairs::drop_stale_tiles(double tick) {
  for (auto tile = tiles_.begin(); tile != tiles_.end();)
    tile = tile->second.is_stale(tick) ? tiles_.erase(tile) : std::next(tile);
  drop_at_ = 2 * tiles_.size();
}

void OpenPairs::close(Pair pair) {
  last_tick_end_ = 0;
  const auto [tile, key] = place_of(pair);
  if (auto found = tiles_.find(tile); found != tiles_.end()) found.value().erase(key);
}

void OpenPairs::prefetch(Pair pair) const {
  if (is_last(pair)) return;
  const auto [tile, key] = place_of(pair);
  if (const auto found = tiles_.find(tile); found != tiles_.end()) found->second.prefetch(key);
}

}  // namespace amphi::sim
