#pragma once

#include <amphi/network_model.hpp>

#include <tsl/robin_map.h>

#include <array>
#include <bit>
#include <cstdint>

namespace amphi::sim {

/// One direction between two agents: the sender's index in the high half, the receiver's in the low.
using PairKey = std::uint64_t;

constexpr PairKey reversed(PairKey pair) { return std::rotl(pair, 32); }

/// Both directions hash alike, so that looking up the second is no second cache miss.
struct PairHash {
  std::size_t operator()(PairKey pair) const {
    const std::uint64_t mixed = std::min(pair, reversed(pair)) * 0x9e3779b97f4a7c15;
    return static_cast<std::size_t>(((mixed ^ (mixed >> 32)) * 0xd6e8feb86659fd93) >> 32);
  }
};

/// What a model remembers of the connections that were used lately.
class ConnectionMemory {
 public:
  explicit ConnectionMemory(double seconds) : seconds_(seconds) {}

  bool is_kept() const { return seconds_ > 0; }

  /// Fills in the remembered part of a transfer.
  void recall(PairKey pair, Transfer& transfer) const;
  void remember(PairKey pair, double end, std::array<float, 2> state, double now);
  /// Closes both directions.
  void forget(PairKey pair);
  /// Closes the connections that an agent has had until now.
  void forget_agent(std::uint32_t agent, double now) { resets_[agent] = now; }

 private:
  struct Entry {
    double end;
    std::array<float, 2> state;
  };
  /// One table would need twice its size while it grows.
  struct Shard {
    tsl::robin_map<PairKey, Entry, PairHash> entries;
    std::size_t sweep_at = 0;
  };

  static std::size_t shard_of(PairKey pair) { return PairHash()(pair) >> 26; }
  const Entry* find_fresh(PairKey pair, double now) const;

  double seconds_;
  std::array<Shard, 64> shards_;
  tsl::robin_map<std::uint32_t, double> resets_;
};

}  // namespace amphi::sim
