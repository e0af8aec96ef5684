// Maps stacks with their guards, and picks the one that a new fiber gets.
#include "transport-sim/context/stack_pool.hpp"

#include <fmt/format.h>
#include <sys/mman.h>

#include <cerrno>
#include <system_error>

#include "core/support/limits.hpp"
#include "transport-sim/context/sanitizer.hpp"

namespace amphi::sim {
namespace {

/// Wide, so that one large frame does not step over it.
constexpr std::size_t guard_bytes = 8 * limits::mebibyte;
constexpr std::size_t mapping_bytes = guard_bytes + limits::stack_bytes;

}  // namespace

Stack::Stack(std::size_t others) {
  void* mapping =
      mmap(nullptr, mapping_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  mapping_ = static_cast<std::byte*>(mapping);
  if (mapping == MAP_FAILED ||
      mprotect(mapping_ + guard_bytes, limits::stack_bytes, PROT_READ | PROT_WRITE) != 0) {
    const int error = errno;
    if (mapping != MAP_FAILED) munmap(mapping, mapping_bytes);
    throw std::system_error(error, std::generic_category(),
                            fmt::format("the limit is {} agents here, since each one's stack takes {} MiB of "
                                        "address space (see ulimit -v) and two mappings (see vm.max_map_count)",
                                        others, mapping_bytes / limits::mebibyte));
  }
  madvise(mapping_ + guard_bytes, limits::stack_bytes, MADV_NOHUGEPAGE);
  top_ = mapping_ + mapping_bytes - others % 61 * 1088;
}

Stack::~Stack() { munmap(mapping_, mapping_bytes); }

std::size_t Stack::size() const { return static_cast<std::size_t>(top_ - mapping_) - guard_bytes; }

bool Stack::guards(const void* address) const {
  return address >= mapping_ && address < mapping_ + guard_bytes;
}

StackPool::StackPool(std::size_t max_stacks) : max_stacks_(sanitizer::is_on ? unlimited : max_stacks) {}

Stack& StackPool::acquire() {
  Stack* stack = nullptr;
  if (!unused_.empty()) {
    stack = unused_.back();
    unused_.pop_back();
  } else if (stacks_.size() < max_stacks_) {
    stack = stacks_.emplace_back(std::make_unique<Stack>(stacks_.size())).get();
  } else {
    stack = stacks_[next_to_share_++ % stacks_.size()].get();
  }
  ++stack->users;
  return *stack;
}

void StackPool::release(Stack& stack) {
  if (--stack.users == 0) unused_.push_back(&stack);
}

}  // namespace amphi::sim
