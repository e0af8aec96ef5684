// A copy of some of the program's memory, which shows whether that has changed.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace amphi::check {

class Snapshot {
 public:
  Snapshot(const std::byte* address, std::size_t size);

  std::span<const std::byte> bytes() const { return copy_; }
  /// Brings the copy up to date, and returns whether it was not.
  bool update();
  /// The same, but returns whether a byte has changed which an earlier such call also saw change.
  bool update_and_find_repeat();

 private:
  /// The offset of the first byte from there on that differs from its copy, or the size.
  std::size_t next_change(std::size_t from) const;
  void copy_byte(std::size_t offset);

  const std::byte* address_;
  std::vector<std::byte> copy_;
  std::vector<bool> has_changed_;
};

/// The same for the elements of what looks like a std::vector. That is a guess, so the kernel does the reading,
/// and refuses it where there is no memory.
class ElementSnapshot {
 public:
  /// Holds nothing unless the variable's bytes are the three pointers of a vector.
  ElementSnapshot(std::span<const std::byte> variable, std::size_t max_bytes);

  std::size_t size() const { return copy_.size(); }
  bool update();

 private:
  bool read_into(std::vector<std::byte>& bytes) const;

  void* address_ = nullptr;
  std::vector<std::byte> copy_;
  std::vector<std::byte> present_;
};

}  // namespace amphi::check
