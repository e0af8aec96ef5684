#pragma once

#include <numeric>
#include <vector>

namespace amphi::tools {

/// Which nodes of a growing graph can reach each other: a disjoint-set forest.
class Islands {
 public:
  explicit Islands(std::size_t nodes) : leaders_(nodes) { std::iota(leaders_.begin(), leaders_.end(), 0); }

  /// The same for all nodes of an island.
  std::size_t leader(std::size_t node) {
    while (leaders_[node] != node) node = leaders_[node] = leaders_[leaders_[node]];
    return node;
  }

  /// False if they were on one island already.
  bool join(std::size_t a, std::size_t b) {
    a = leader(a);
    b = leader(b);
    leaders_[b] = a;
    return a != b;
  }

 private:
  std::vector<std::size_t> leaders_;
};

}  // namespace amphi::tools
