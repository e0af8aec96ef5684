// The distances and the queue of one search for shortest paths. A search costs only as much as it reaches.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

namespace amphi::sim {

class Frontier {
 public:
  static constexpr std::uint32_t unreached = UINT32_MAX;

  /// Forgets the search before.
  void start(std::uint32_t source, std::size_t nodes) {
    distances_.resize(nodes, unreached);
    for (const std::uint32_t node : reached_) distances_[node] = unreached;
    reached_.clear();
    queue_.clear();
    shorten(source, 0);
  }

  std::uint32_t distance(std::uint32_t node) const { return distances_[node]; }
  const std::vector<std::uint32_t>& reached() const { return reached_; }

  void shorten(std::uint32_t node, std::uint32_t distance) {
    if (distances_[node] == unreached) reached_.push_back(node);
    distances_[node] = distance;
    queue_.emplace_back(distance, node);
    std::ranges::push_heap(queue_, std::greater());
  }

  bool is_done() const { return queue_.empty(); }
  /// Of the nodes that have not been taken. Among equals, it is the one with the lowest number.
  std::uint32_t nearest() const { return queue_.front().second; }

  std::uint32_t take_nearest() {
    const std::uint32_t node = nearest();
    do {
      std::ranges::pop_heap(queue_, std::greater());
      queue_.pop_back();
    } while (!queue_.empty() && queue_.front().first > distances_[nearest()]);
    return node;
  }

 private:
  std::vector<std::uint32_t> distances_;
  std::vector<std::uint32_t> reached_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>>
      queue_;  ///< A heap, whose first entry is never outdated.
};

}  // namespace amphi::sim
