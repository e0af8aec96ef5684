// A Raft server's log, and the members that it names.
//
// In storage it is a checkpoint followed by a journal. The checkpoint names the latest snapshot. Each record of
// the journal holds all that one `sync` found new, so any number of entries cost one write.
#pragma once

#include <deque>

#include "raft/messages.hpp"
#include "raft/slots.hpp"

namespace raft {

/// Replaces the log from `first_index` on.
struct Record {
  std::int64_t generation = 0;  ///< Counts the checkpoints. A record of an earlier one is a leftover.
  Index first_index = 0;
  std::vector<Entry> entries;
  static constexpr bool evolves = true;
};
AMPHI_FIELDS(Record, generation, first_index, entries);

class Log {
 public:
  /// `members` hold until an entry or a snapshot names others.
  Log(amphi::Storage storage, Members members);

  /// The entries up to here are forgotten, but for the term of this one.
  Index base_index() const { return base_index_; }
  Index last_index() const { return base_index_ + std::ssize(entries_) - 1; }
  Index synced_index() const { return synced_index_; }
  Term last_term() const { return entries_.back().term; }
  const Entry& operator[](Index index) const { return entries_.at(index - base_index_); }
  bool holds(Index index, Term term) const;
  /// It ends with the entry that reaches either limit.
  std::vector<Entry> slice(Index first, Index max_entries, std::size_t max_bytes) const;

  /// Puts the entry at `index`, in place of all from there on. It survives a crash only after `sync`.
  void put(Index index, Entry entry);
  void sync();

  /// The latest members count at once, committed or not.
  const Members& members() const { return members_.rbegin()->second; }
  Index members_index() const { return members_.rbegin()->first; }
  const Members& members_at(Index index) const { return std::prev(members_.upper_bound(index))->second; }
  /// Whether `server` is a member at `index` or at any later one.
  bool names_since(Index index, amphi::Address server) const;

  const Snapshot& snapshot() const { return snapshot_; }
  std::int64_t generation() const { return generation_; }
  std::size_t journal_bytes() const { return journal_bytes_; }
  /// Lets a snapshot, whose chunks are in storage, take the place of the entries that it covers.
  void checkpoint(const Snapshot& snapshot);
  /// Frees a little of the storage that checkpoints have left unused.
  void tidy() { journal_.trim(records_); }

 private:
  Record record_from(Index first) const;
  void replay(Record record);
  void restart_at(const Snapshot& snapshot);
  void forget_before(Index index);

  amphi::Storage storage_;
  Slots<Record> journal_;
  int records_ = 0;
  std::size_t journal_bytes_ = 0;
  std::int64_t generation_ = 0;
  Snapshot snapshot_;

  std::deque<Entry> entries_;
  Index base_index_ = 0;
  Index synced_index_ = 0;
  std::map<Index, Members> members_;
};

}  // namespace raft
