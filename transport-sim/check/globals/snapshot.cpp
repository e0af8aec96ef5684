// Compares and copies without memcmp and memcpy, in which a sanitizer would object to the padding that it puts
// round a variable, and to one that another thread uses.
#include "transport-sim/check/globals/snapshot.hpp"

#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <utility>

namespace amphi::check {
namespace {

struct [[gnu::packed, gnu::may_alias]] Word {
  std::uint64_t bits;
};

}  // namespace

Snapshot::Snapshot(const std::byte* address, std::size_t size) : address_(address), copy_(size) { update(); }

__attribute__((no_sanitize("address", "thread"))) std::size_t Snapshot::next_change(std::size_t from) const {
  const std::byte* const copy = copy_.data();
  const std::size_t size = copy_.size();
  while (from + sizeof(Word) <= size && reinterpret_cast<const Word*>(address_ + from)->bits ==
                                            reinterpret_cast<const Word*>(copy + from)->bits) {
    from += sizeof(Word);
  }
  while (from < size && address_[from] == copy[from]) ++from;
  return from;
}

__attribute__((no_sanitize("address", "thread"))) void Snapshot::copy_byte(std::size_t offset) {
  copy_[offset] = address_[offset];
}

bool Snapshot::update() {
  bool has_changed = false;
  for (std::size_t offset = next_change(0); offset < copy_.size(); offset = next_change(offset + 1)) {
    copy_byte(offset);
    has_changed = true;
  }
  return has_changed;
}

bool Snapshot::update_and_find_repeat() {
  has_changed_.resize(copy_.size());
  bool has_repeat = false;
  for (std::size_t offset = next_change(0); offset < copy_.size(); offset = next_change(offset + 1)) {
    copy_byte(offset);
    if (has_changed_[offset]) has_repeat = true;
    has_changed_[offset] = true;
  }
  return has_repeat;
}

ElementSnapshot::ElementSnapshot(std::span<const std::byte> variable, std::size_t max_bytes) {
  std::array<std::uintptr_t, 3> pointers{};
  // Clang's AddressSanitizer counts its padding as part of the variable.
  constexpr std::size_t size_with_padding = 64;
  if (variable.size() != sizeof pointers && variable.size() != size_with_padding) return;
  if (std::ranges::any_of(variable.subspan(sizeof pointers),
                          [](std::byte each) { return each != std::byte{0}; }))
    return;
  std::memcpy(pointers.data(), variable.data(), sizeof pointers);
  const auto [begin, end, end_of_storage] = pointers;
  if (begin == 0 || begin % alignof(void*) != 0 || begin >= end || end > end_of_storage) return;
  // A vector has seldom more than doubled, whereas pointers to three objects are often far apart.
  if (end_of_storage - end > std::max<std::uintptr_t>(end - begin, max_bytes)) return;
  address_ = reinterpret_cast<void*>(begin);  // NOLINT(performance-no-int-to-ptr): only the kernel follows it
  copy_.resize(std::min<std::size_t>(end - begin, max_bytes));
  if (!read_into(copy_)) copy_.clear();
  present_.resize(copy_.size());
}

bool ElementSnapshot::read_into(std::vector<std::byte>& bytes) const {
  const iovec to{bytes.data(), bytes.size()};
  const iovec from{address_, bytes.size()};
  return std::cmp_equal(process_vm_readv(getpid(), &to, 1, &from, 1, 0), bytes.size());
}

bool ElementSnapshot::update() {
  if (copy_.empty() || !read_into(present_) || std::memcmp(present_.data(), copy_.data(), size()) == 0)
    return false;
  std::swap(copy_, present_);
  return true;
}

}  // namespace amphi::check
