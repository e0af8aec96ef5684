// A server's snapshots in storage. One is written a chunk at a time, whether the server takes it or is sent it,
// beside the latest. So a crash half way loses nothing, and a large store never holds up the server for long.
#pragma once

#include <array>

#include "raft/log.hpp"
#include "raft/store.hpp"

namespace raft {

class Snapshots {
 public:
  /// Fills `store` from the latest snapshot.
  Snapshots(amphi::Storage storage, Log& log, Store& store)
      : log_(log), store_(store), rows_{{{storage, "even chunk"}, {storage, "odd chunk"}}} {
    for (int number = 0; number < log_.snapshot().chunks; ++number) store_.restore(chunk(number));
  }

  /// A part of the latest snapshot.
  Chunk chunk(int number) const { return rows_.at(log_.generation() % 2).get(number).value(); }

  bool is_busy() const { return store_.is_copying() || incoming_; }

  /// The store must have applied the log through `index`, and no further.
  void begin_taking(Index index) {
    next_ = {index, log_[index].term, log_.members_at(index)};
    store_.begin_copy();
  }

  /// Writes one chunk, and returns whether it was the last.
  bool continue_taking(std::size_t max_chunk_bytes) {
    write(store_.copy_chunk(max_chunk_bytes));
    if (store_.is_copying()) return false;
    log_.checkpoint(next_);
    return true;
  }

  /// Returns the number of the chunk that is wanted next, or nothing if the snapshot has replaced the store.
  std::optional<int> receive(const Snapshot& snapshot, int number, Chunk part) {
    if (number == 0) {
      store_.abandon_copy();
      next_ = {snapshot.index, snapshot.term, snapshot.members};
      incoming_ = std::make_unique<Store>();
    }
    if (!incoming_ || snapshot.index != next_.index) return 0;
    if (number != next_.chunks) return next_.chunks;
    write(part);
    incoming_->restore(std::move(part));
    if (next_.chunks < snapshot.chunks) return next_.chunks;
    log_.checkpoint(next_);
    store_ = std::move(*std::exchange(incoming_, nullptr));
    return std::nullopt;
  }

  void abandon_receiving() { incoming_.reset(); }

  /// Frees a little of the storage that larger snapshots have left unused.
  void tidy() {
    if (is_busy()) return;
    for (Slots<Chunk>& row : rows_) row.trim(log_.snapshot().chunks);
  }

 private:
  void write(const Chunk& part) { rows_.at((log_.generation() + 1) % 2).put(next_.chunks++, part); }

  Log& log_;
  Store& store_;
  std::array<Slots<Chunk>, 2> rows_;
  Snapshot next_;  ///< The one being taken or received, with the number of its chunks so far.
  std::unique_ptr<Store> incoming_;
};

}  // namespace raft
