#pragma once

#include <amphi/time.hpp>

#include <cstdint>
#include <iterator>
#include <limits>
#include <utility>

namespace amphi {

/// A seeded generator (SplitMix64) that gives the same numbers on every machine.
/// It also drives the standard distributions, but what those return differs between standard libraries.
class Random {
 public:
  using result_type = std::uint64_t;

  explicit constexpr Random(std::uint64_t seed) : state_(seed) {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  constexpr result_type operator()() {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  /// An unrelated generator for each `key`. This one does not advance.
  constexpr Random fork(std::uint64_t key) const { return Random(Random(Random(state_)() ^ key)()); }

  /// A whole number in [0, bound). Throws Error if `bound` is 0.
  std::uint64_t below(std::uint64_t bound);
  /// A real number in [low, high).
  double uniform(double low = 0, double high = 1);
  Duration uniform(Duration low, Duration high) { return Duration(uniform(low.count(), high.count())); }
  /// Its last bit depends on the C library's logarithm.
  double exponential(double mean);
  Duration exponential(Duration mean) { return Duration(exponential(mean.count())); }

  template <class Range>
  void shuffle(Range& range) {
    for (auto left = std::size(range); left > 1; --left) std::swap(range[left - 1], range[below(left)]);
  }

 private:
  std::uint64_t state_;
};

}  // namespace amphi
