// How the leader's log gets to the followers, as entries or as a snapshot.
//
// See sections 3.5 (replication), 5.1 (snapshots) and 10.2.2 (pipelining) of Ongaro's thesis.
#include "raft/server.hpp"

namespace raft {

// The leader

/// A heartbeat has no entries, so data never piles up behind a follower that has stalled. If some were lost,
/// the follower refuses it.
void Server::send_heartbeats(bool also_to_silent) {
  ++round_;
  for (const auto& [follower, progress] : progress_) {
    if (also_to_silent || progress.is_responsive())
      send_entries(follower, std::max(progress.next, log_.base_index() + 1), 0);
  }
}

void Server::send_new_entries(amphi::Address follower, Progress& progress) {
  // Full messages stay below the 64 MiB behind which `send` would block.
  const std::size_t max_in_flight = settings_.is_basic ? 1 : 32;
  while (!progress.is_probing && progress.next <= log_.last_index() &&
         progress.in_flight.size() < max_in_flight) {
    if (progress.next <= log_.base_index()) {
      progress.is_probing = true;  // The next heartbeat shows whether it needs the snapshot.
    } else {
      progress.next += send_entries(follower, progress.next, settings_.max_batch);
      progress.in_flight.push_back(progress.next - 1);
    }
  }
}

/// Returns how many it sent.
Index Server::send_entries(amphi::Address follower, Index first, int max_entries) {
  const AppendEntries request{
      stamp_,        first - 1, log_[first - 1].term, log_.slice(first, max_entries, max_message_bytes()),
      commit_index_, round_};
  send(follower, request);
  return std::ssize(request.entries);
}

void Server::send_chunk(amphi::Address follower, Progress& progress, int number) {
  const Snapshot& snapshot = log_.snapshot();
  const bool continues = progress.transfer && progress.transfer->snapshot_index == snapshot.index;
  if (!continues || number < 0 || number >= snapshot.chunks) number = 0;
  progress.transfer = {snapshot.index, number, round_};
  send(follower, InstallSnapshot{stamp_, snapshot, number, snapshots_.chunk(number)});
}

/// Returns null if the answer is of no use.
Server::Progress* Server::note_answer(Stamp stamp, amphi::Address follower) {
  const auto found = progress_.find(follower);
  if (stamp != stamp_ || found == progress_.end()) return nullptr;
  found->second.silent_beats = 0;
  return &found->second;
}

void Server::handle(Appended answer, amphi::Address follower) {
  Progress* progress = note_answer(answer.stamp, follower);
  if (progress == nullptr || (answer.success && answer.index > log_.last_index())) return;
  progress->round = std::max(progress->round, answer.round);
  if (answer.success) {
    const Index match = progress->match = std::max(progress->match, answer.index);
    if (std::exchange(progress->is_probing, false) || progress->next <= match) {
      progress->next = match + 1;
      progress->in_flight.clear();
    }
    std::erase_if(progress->in_flight, [&](Index end) { return end <= match; });
    if (match >= log_.base_index()) progress->transfer.reset();
  } else {
    back_up(follower, *progress, answer);
  }
  advance_commit_index();
  if (!is_flush_due_) send_new_entries(follower, *progress);
  promote_if_ready(follower, *progress);
  hand_over_if_ready(follower, *progress);
}

/// A refusal that tells nothing new sends nothing, or every heartbeat would start another stream.
void Server::back_up(amphi::Address follower, Progress& progress, const Appended& refusal) {
  const Index next = std::max(progress.match, std::min(refusal.index, progress.next - 1)) + 1;
  const bool is_news = !progress.is_probing || next != progress.next;
  progress.is_probing = true;
  progress.next = next;
  if (next > log_.base_index()) {
    if (is_news) send_entries(follower, next, settings_.max_batch);
  } else if (!progress.transfer) {
    send_chunk(follower, progress, 0);
  } else if (refusal.round > progress.transfer->round) {
    // Messages keep their order, so the chunk or its answer was lost.
    send_chunk(follower, progress, progress.transfer->number);
  }
}

void Server::handle(WantChunk answer, amphi::Address follower) {
  Progress* progress = note_answer(answer.stamp, follower);
  if (progress != nullptr && progress->transfer) send_chunk(follower, *progress, answer.number);
}

// A follower

void Server::handle(AppendEntries request, amphi::Address leader) {
  Index index = request.previous_index;
  if (request.stamp != stamp_ || index < 0) {
    send(leader, Appended{stamp_, false, log_.last_index()});
    return;
  }
  follow(leader);

  // What is committed is the same in every log, even where this one has forgotten it.
  const auto matches = [&](Term entry_term) { return index <= commit_index_ || log_.holds(index, entry_term); };
  if (!matches(request.previous_term)) {
    send(leader, Appended{stamp_, false, last_possible_match(index), request.round});
    return;
  }
  snapshots_.abandon_receiving();
  for (Entry& entry : request.entries) {
    ++index;
    if (!matches(entry.term)) log_.put(index, std::move(entry));
  }
  acknowledge(leader, index, request.round);
  commit_through(std::min(request.leader_commit, index));
}

/// Skips all entries of the term that is in conflict, which saves a round trip for each.
Index Server::last_possible_match(Index mismatch) const {
  if (mismatch > log_.last_index()) return log_.last_index();
  Index index = mismatch - 1;
  while (index > commit_index_ && log_[index].term == log_[mismatch].term) --index;
  return index;
}

void Server::handle(InstallSnapshot request, amphi::Address leader) {
  constexpr Index max_index = Index{1} << 62;
  const Snapshot& snapshot = request.snapshot;
  if (request.stamp != stamp_ || snapshot.index > max_index || snapshot.members.empty()) return;
  follow(leader);
  if (snapshot.index <= commit_index_ || log_.holds(snapshot.index, snapshot.term)) {
    snapshots_.abandon_receiving();
    commit_through(snapshot.index);
  } else if (const auto wanted = snapshots_.receive(snapshot, request.number, std::move(request.chunk))) {
    send(leader, WantChunk{stamp_, *wanted});
    return;
  } else {
    commit_index_ = snapshot.index;
    self_.log("has received a snapshot of {} keys", store_.keys());
    self_.record("chunks_installed", snapshot.chunks);
    self_.sometimes(snapshot.chunks > 1, "a snapshot arrives in several chunks");
    note_committed_members();
  }
  acknowledge(leader, snapshot.index, 0);
}

/// Entries are acknowledged only once they are on the disk, with one answer for all that a sync has taken.
void Server::acknowledge(amphi::Address leader, Index index, Round round) {
  if (!acknowledgement_ || acknowledgement_->second.stamp != stamp_)
    acknowledgement_ = {leader, {stamp_, true}};
  Appended& answer = acknowledgement_->second;
  answer.index = std::max(answer.index, index);
  answer.round = std::max(answer.round, round);
  log_.synced_index() == log_.last_index() ? send_acknowledgement() : request_flush();
}

void Server::send_acknowledgement() {
  const auto due = std::exchange(acknowledgement_, std::nullopt);
  // A later leader may have replaced the entries before they were synced.
  if (due && due->second.stamp == stamp_) send(due->first, due->second);
}

}  // namespace raft
