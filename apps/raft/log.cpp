// Writes the log to storage, and reads it back after a restart.
#include "raft/log.hpp"

#include <algorithm>

#include "raft/basic_messages.hpp"

namespace raft {
namespace {

/// One write switches to a new snapshot, keeps the entries after it, and empties the journal.
struct Checkpoint {
  Snapshot snapshot;
  Record rest;
  static constexpr bool evolves = true;
};
AMPHI_FIELDS(Checkpoint, snapshot, rest);

std::size_t bytes_in(const Record& record) {
  std::size_t bytes = 0;
  for (const Entry& entry : record.entries) bytes += bytes_of(entry.command);
  return bytes;
}

}  // namespace

Log::Log(amphi::Storage storage, Members members) : storage_(storage), journal_(storage, "record") {
  if (std::optional<Checkpoint> saved = storage_.get<Checkpoint>("checkpoint")) {
    snapshot_ = saved->snapshot;
    generation_ = saved->rest.generation;
    restart_at(snapshot_);
    replay(std::move(saved->rest));
  } else {
    restart_at({.members = std::move(members)});
    // Release 0.1 stored each entry by itself.
    const Slots<basic::Entry> singles(storage, "entry");
    for (int index = 1; const auto entry = singles.get(index); ++index) put(index, widen(*entry));
  }
  for (; std::optional<Record> record = journal_.get(records_); ++records_) {
    if (record->generation != generation_) break;
    replay(std::move(*record));
  }
  synced_index_ = last_index();
}

void Log::replay(Record record) {
  journal_bytes_ += bytes_in(record);
  for (Entry& entry : record.entries) put(record.first_index++, std::move(entry));
}

bool Log::holds(Index index, Term term) const {
  return index >= base_index_ && index <= last_index() && (*this)[index].term == term;
}

std::vector<Entry> Log::slice(Index first, Index max_entries, std::size_t max_bytes) const {
  const Index end = first + std::min(max_entries, last_index() + 1 - first);
  std::vector<Entry> entries;
  for (std::size_t bytes = 0; first < end && bytes < max_bytes; ++first)
    bytes += bytes_of(entries.emplace_back((*this)[first]).command);
  return entries;
}

void Log::put(Index index, Entry entry) {
  if (index <= last_index()) {
    entries_.resize(index - base_index_);
    members_.erase(members_.lower_bound(index), members_.end());
    synced_index_ = std::min(synced_index_, index - 1);
  }
  if (!entry.members.empty()) members_[index] = entry.members;
  entries_.push_back(std::move(entry));
}

Record Log::record_from(Index first) const {
  return {generation_, first, {entries_.begin() + (first - base_index_), entries_.end()}};
}

void Log::sync() {
  if (synced_index_ == last_index()) return;
  const Record record = record_from(synced_index_ + 1);
  journal_.put(records_++, record);
  journal_bytes_ += bytes_in(record);
  synced_index_ = last_index();
}

bool Log::names_since(Index index, amphi::Address server) const {
  return std::any_of(std::prev(members_.upper_bound(index)), members_.end(),
                     [&](const auto& change) { return std::ranges::count(change.second, server) > 0; });
}

void Log::checkpoint(const Snapshot& snapshot) {
  if (holds(snapshot.index, snapshot.term)) {
    // The entries since the snapshot before stay in memory, so that a follower a little behind needs none.
    forget_before(snapshot_.index);
  } else {
    restart_at(snapshot);
  }
  snapshot_ = snapshot;
  ++generation_;
  storage_.put("checkpoint", Checkpoint{snapshot, record_from(snapshot.index + 1)});
  records_ = 0;
  journal_bytes_ = 0;
  synced_index_ = last_index();
}

void Log::restart_at(const Snapshot& snapshot) {
  entries_.assign(1, {.term = snapshot.term});
  base_index_ = snapshot.index;
  members_ = {{snapshot.index, snapshot.members}};
}

void Log::forget_before(Index index) {
  entries_.erase(entries_.begin(), entries_.begin() + (index - base_index_));
  base_index_ = index;
  members_.erase(members_.begin(), std::prev(members_.upper_bound(index)));
}

}  // namespace raft
