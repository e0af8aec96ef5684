// A set of small whole numbers, each with a weight. A change takes constant time, and a query passes over whole
// blocks of numbers at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace amphi::sim {

class WeightedSet {
 public:
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  /// One unit of a member's weight.
  struct Unit {
    std::uint32_t member;
    std::size_t offset;
  };

  /// A weight of 0 takes the number out.
  void set(std::uint32_t number, std::size_t weight) {
    if (number >= weights_.size()) {
      weights_.resize(number + 1);
      blocks_.resize(number / block_size + 1);
    }
    const std::size_t change = weight - weights_[number];
    weights_[number] = weight;
    blocks_[number / block_size] += change;
    total_ += change;
  }

  bool empty() const { return total_ == 0; }
  std::size_t total() const { return total_; }

  /// The least member that is not below `number`, or `none`.
  std::uint32_t first_from(std::uint32_t number) const {
    while (!empty() && number < weights_.size()) {
      if (weights_[number] != 0) return number;
      number += blocks_[number / block_size] != 0 ? 1 : block_size - number % block_size;
    }
    return none;
  }

  /// Calls `visit` with each member in turn, from the least. It may change the set.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::uint32_t member = first_from(0); member != none; member = first_from(member + 1)) visit(member);
  }

  /// Counts `rank` units of weight from the least member on. It must be below the total.
  Unit at(std::size_t rank) const {
    std::uint32_t block = 0;
    while (rank >= blocks_[block]) rank -= blocks_[block++];
    std::uint32_t member = block * block_size;
    while (rank >= weights_[member]) rank -= weights_[member++];
    return {member, rank};
  }

 private:
  static constexpr std::uint32_t block_size = 128;

  std::vector<std::size_t> weights_;
  std::vector<std::size_t> blocks_;  ///< The sum of the weights in each.
  std::size_t total_ = 0;
};

}  // namespace amphi::sim
