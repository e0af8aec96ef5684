// The way of a command through a server: into the log, to the disk, into the store and at last into a snapshot.
//
// See sections 3.6 (committing), 5.1 (snapshots), 6.4 (reads) and 10.2 (batches) of Ongaro's thesis.
#include "raft/server.hpp"

namespace raft {

using namespace std::chrono_literals;
using Ballot = std::pair<Term, amphi::Address>;

Server::Server(amphi::Agent& self, Settings settings, Members members, std::function<void()> on_leader)
    : self_(self),
      address_(self.address()),
      settings_(settings),
      on_leader_(std::move(on_leader)),
      log_(self.storage(), std::move(members)),
      snapshots_(self.storage(), log_, store_),
      commit_index_(log_.snapshot().index) {
  std::tie(stamp_.term, voted_for_) = self.storage().get<Ballot>("ballot").value_or(Ballot());
  if (settings_.is_basic) return;
  stamp_.cluster = self.storage().get<ClusterId>("cluster").value_or(0);
  joined_index_ = self.storage().get<Index>("joined").value_or(0);
  if (commit_index_ > 0) note_committed_members();
}

void Server::tidy() {
  log_.tidy();
  snapshots_.tidy();
}

/// Any message from a later term makes a follower of its receiver.
bool Server::admit(Stamp stamp, amphi::Address from, bool is_from_leader) {
  constexpr Term max_term = 1 << 30;
  if (from == address_ || stamp.term > max_term) return false;
  if (!settings_.is_basic && cluster() == 0) {
    if (!is_from_leader || stamp.cluster == 0) return false;
    self_.storage().put("cluster", stamp_.cluster = stamp.cluster);
  }
  if (stamp.cluster != cluster()) return false;
  if (stamp.term > term()) become_follower(stamp.term);
  return true;
}

void Server::store_term_and_vote(Term term, amphi::Address vote) {
  stamp_.term = term;
  voted_for_ = vote;
  self_.storage().put("ballot",
                      Ballot(term, settings_.mistake == Mistake::forget_vote ? amphi::Address() : vote));
}

/// Only a majority can tell a leader that it still is one, so a read waits for a new heartbeat or an entry.
void Server::submit(Command command, Callback callback) {
  const bool is_read = command.action == Action::read;
  if (!is_leader() || is_handing_over()) {
    callback(false, std::nullopt);
  } else if (is_read && settings_.mistake == Mistake::stale_read) {
    callback(true, store_.read(command.key));
  } else if (is_read && !settings_.is_basic) {
    pending_reads_.push_back({round_ + 1, std::move(command.key), std::move(callback)});
    request_flush();
  } else {
    pending_entries_.emplace(log_.last_index() + 1, std::move(callback));
    append({term(), std::move(command)});
  }
}

void Server::append(Entry entry) {
  log_.put(log_.last_index() + 1, std::move(entry));
  request_flush();
}

/// A timer runs after the messages that have already arrived, so all of those share one sync.
void Server::request_flush() {
  if (settings_.is_basic) {
    flush();
  } else if (!std::exchange(is_flush_due_, true)) {
    self_.after(flush_delay_, [this] { flush(); });
  }
}

/// A leader sends first, so that its disk works at the same time as the followers'.
void Server::flush() {
  is_flush_due_ = false;
  for (auto& [follower, progress] : progress_) send_new_entries(follower, progress);
  if (!pending_reads_.empty() && pending_reads_.back().round > round_) send_heartbeats(false);

  const Index entries = log_.last_index() - log_.synced_index();
  const amphi::Duration start = self_.now();
  log_.sync();
  // Among many clients, a short wait gathers more entries for the next sync. A lone client never waits.
  const bool is_busy = is_leader() && entries > 1;
  flush_delay_ = is_busy ? std::min<amphi::Duration>((self_.now() - start) / 2, 1ms) : 0s;
  if (entries > 0 && !settings_.is_basic) self_.record("entries_per_sync", static_cast<double>(entries));

  send_acknowledgement();
  if (is_leader()) advance_commit_index();
  take_snapshot_if_due();
}

/// An earlier term's entry can still be overwritten when a majority has it, so those are never counted.
void Server::advance_commit_index() {
  const Index index = reached_by_majority(log_.synced_index(), &Progress::match);
  if (index > commit_index_ && (log_[index].term == term() || settings_.mistake == Mistake::commit_old_term))
    commit_through(index);
  answer_reads();
}

void Server::commit_through(Index index) {
  while (commit_index_ < index) {
    const Entry& entry = log_[++commit_index_];
    self_.announce(Applied{commit_index_, entry.term, entry.command.client, entry.command.serial});
    const Value found = store_.apply(entry.command);
    if (!entry.members.empty()) note_committed_members();
    if (const auto pending = pending_entries_.extract(commit_index_)) pending.mapped()(true, found);
  }
  take_snapshot_if_due();
}

void Server::answer_reads() {
  if (pending_reads_.empty() || !has_committed_in_term()) return;
  const Round confirmed = reached_by_majority(round_, &Progress::round);
  const auto end = std::ranges::upper_bound(pending_reads_, confirmed, {}, &PendingRead::round);
  for (const PendingRead& read : std::span(pending_reads_.begin(), end))
    read.callback(true, store_.read(read.key));
  pending_reads_.erase(pending_reads_.begin(), end);
}

/// Waiting until the log has outgrown the store means that snapshots at most double what is written.
void Server::take_snapshot_if_due() {
  if (settings_.is_basic || snapshots_.is_busy() || commit_index_ == log_.snapshot().index) return;
  // A follower that is being sent the latest snapshot would have to begin again.
  const bool is_sending = std::ranges::any_of(progress_, [](const auto& follower) {
    return follower.second.transfer && follower.second.is_responsive();
  });
  if (log_.journal_bytes() / (is_sending ? 4 : 1) < std::max(settings_.max_log_bytes, store_.bytes())) return;
  snapshots_.begin_taking(commit_index_);
  journal_bytes_at_chunk_ = log_.journal_bytes();
  continue_snapshot();
}

/// Messages are handled between chunks. But the snapshot must grow faster than the log, whose newer entries are
/// all stored again at its end.
void Server::continue_snapshot() {
  snapshot_timer_.cancel();
  snapshot_timer_ = self_.after(0s, [this] {
    if (!store_.is_copying()) return;
    const std::size_t journal_bytes = log_.journal_bytes();
    const std::size_t growth = journal_bytes - std::exchange(journal_bytes_at_chunk_, journal_bytes);
    for (std::size_t written = 0; written <= 8 * growth; written += max_message_bytes()) {
      if (snapshots_.continue_taking(max_message_bytes())) {
        self_.record("snapshots_taken", 1);
        return;
      }
    }
    continue_snapshot();
  });
}

/// A small log gets small messages, so that a short simulation also has snapshots of several chunks.
std::size_t Server::max_message_bytes() const {
  constexpr std::size_t most = 256 << 10;
  return settings_.is_basic ? most : std::min(most, settings_.max_log_bytes / 4 + 1);
}

}  // namespace raft
