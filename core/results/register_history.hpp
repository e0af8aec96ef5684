// The operations on one key, reduced to what decides whether they are linearizable.
#pragma once

#include <cstdint>
#include <vector>

namespace amphi::detail {

/// Stands for a value. A key holds 0 at first.
using ValueId = std::uint32_t;

/// It takes effect only while the key holds `before`, and leaves it holding `after`. So a swap that found
/// another value than it expected is a read.
struct RegisterOperation {
  static constexpr ValueId anything = ~ValueId{0};
  static constexpr std::uint32_t unfinished = ~std::uint32_t{0};

  bool is_read() const { return before == after; }
  bool is_write() const { return before == anything; }
  bool is_finished() const { return end != unfinished; }

  ValueId before = 0;
  ValueId after = 0;
  std::uint32_t end = unfinished;  ///< How many operations had started when it finished.
};

struct RegisterHistory {
  /// In the order in which they started. One that keeps its defaults is an unfinished read, which says nothing.
  std::vector<RegisterOperation> operations;
  ValueId values = 1;  ///< How many there are.
};

}  // namespace amphi::detail
