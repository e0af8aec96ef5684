// The stacks that fibers run on.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "transport-sim/context/frame_pool.hpp"

namespace amphi::sim {

class Fiber;

/// A large stack with a guard below it. Only the pages that are touched take memory.
class Stack {
 public:
  /// `others` is how many its pool has. It shifts the top, so that not all tops meet in the same cache sets.
  explicit Stack(std::size_t others);
  Stack(const Stack&) = delete;
  Stack& operator=(const Stack&) = delete;
  ~Stack();

  std::byte* top() const { return top_; }
  std::size_t size() const;
  bool guards(const void* address) const;

  Fiber* occupant = nullptr;  ///< Whose frames are on it now.
  std::size_t users = 0;

 private:
  std::byte* mapping_;
  std::byte* top_;
};

/// Gives each fiber a stack of its own up to a limit, and past it makes them share.
class StackPool {
 public:
  static constexpr std::size_t unlimited = ~std::size_t{0};

  /// A sanitizer build never shares, since the sanitizer's own record of a stack cannot be copied.
  explicit StackPool(std::size_t max_stacks);

  Stack& acquire();
  void release(Stack& stack);
  std::size_t in_use() const { return stacks_.size() - unused_.size(); }
  FramePool& frames() { return frames_; }

 private:
  std::size_t max_stacks_;
  std::size_t next_to_share_ = 0;
  std::vector<std::unique_ptr<Stack>> stacks_;
  std::vector<Stack*> unused_;
  FramePool frames_;
};

}  // namespace amphi::sim
