// A row of numbered values in storage. Erasing one costs a sync of the disk, as much as writing it. So a row
// is emptied by writing over it from the start, and what is left beyond is erased at leisure.
#pragma once

#include <amphi/amphi.hpp>

namespace raft {

template <class T>
class Slots {
 public:
  Slots(amphi::Storage storage, const char* name) : storage_(storage), name_(name) {}

  std::optional<T> get(int slot) const { return storage_.get<T>(key_of(slot)); }

  /// The slots are filled in order.
  void put(int slot, const T& value) {
    storage_.put(key_of(slot), value);
    known_ = std::max(known_, slot + 1);
  }

  /// Takes one step toward having only the first `wanted` slots. It erases from the end, to leave no gap.
  void trim(int wanted) {
    if (!knows_all_) {
      for (known_ = std::max(known_, wanted); get(known_);) ++known_;
      knows_all_ = true;
    }
    if (known_ > wanted) storage_.erase(key_of(--known_));
  }

 private:
  std::string key_of(int slot) const { return fmt::format("{} {}", name_, slot); }

  amphi::Storage storage_;
  const char* name_;
  int known_ = 0;
  bool knows_all_ = false;  ///< An earlier life may have left more.
};

}  // namespace raft
