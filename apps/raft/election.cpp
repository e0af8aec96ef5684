// How a server comes to lead, and how it stops leading.
//
// See sections 3.4 (elections), 3.10 (handing over), 6.2 (stepping down) and 9.6 (pre-votes) of Ongaro's
// thesis.
#include "raft/server.hpp"

namespace raft {

void Server::start() { is_alone() && !settings_.is_basic ? campaign(Role::candidate) : reset_election_timer(); }

void Server::become_follower(Term new_term) {
  if (is_leader()) reset_election_timer();
  role_ = Role::follower;
  leader_ = {};
  if (new_term > term()) store_term_and_vote(new_term, {});
  snapshots_.abandon_receiving();
  progress_.clear();
  for (const auto& [index, callback] : std::exchange(pending_entries_, {})) callback(false, std::nullopt);
  for (const PendingRead& read : std::exchange(pending_reads_, {})) read.callback(false, std::nullopt);
}

void Server::follow(amphi::Address leader) {
  if (role_ != Role::follower) become_follower(term());
  leader_heard_at_ = self_.now();
  reset_election_timer();
  if (std::exchange(leader_, leader) != leader) on_leader_();
}

void Server::reset_election_timer() {
  timer_.cancel();
  timer_ = self_.after(self_.random().uniform(1, 2) * settings_.election_timeout, [this] {
    leader_ = {};
    if (may_campaign()) campaign(settings_.is_basic ? Role::candidate : Role::pre_candidate);
  });
}

/// Until its removal is committed, a server may be the only one whose log can win.
bool Server::may_campaign() const { return !is_leaving_ && log_.names_since(commit_index_, address_); }

/// A pre-candidate asks whether it would win, without a new term that would depose a working leader.
void Server::campaign(Role role) {
  role_ = role;
  leader_ = {};
  snapshots_.abandon_receiving();
  if (role == Role::candidate) store_term_and_vote(term() + 1, address_);
  reset_election_timer();
  const RequestVote request{stamp_, log_.last_index(), log_.last_term(), role == Role::pre_candidate};
  for (const amphi::Address member : log_.members()) {
    if (member != address_) send(member, request);
  }
  votes_ = {address_};
  count_votes();
}

void Server::handle(RequestVote request, amphi::Address candidate) {
  const bool is_up_to_date = std::pair(request.last_log_term, request.last_log_index) >=
                             std::pair(log_.last_term(), log_.last_index());
  const bool has_leader =
      is_leader() || (leader_ && self_.now() - leader_heard_at_ < settings_.election_timeout);
  const bool is_free = request.is_pre_vote ? !has_leader : !voted_for_ || voted_for_ == candidate;
  const bool granted = request.stamp == stamp_ && is_free && is_up_to_date;
  if (granted && !request.is_pre_vote) {
    store_term_and_vote(term(), candidate);
    reset_election_timer();
  }
  send(candidate, Vote{stamp_, granted, request.is_pre_vote});
  // One that was removed while it was away learns of it from the log.
  if (is_leader()) invite(candidate);
}

void Server::handle(Vote vote, amphi::Address voter) {
  const Role asker = vote.is_pre_vote ? Role::pre_candidate : Role::candidate;
  if (role_ != asker || vote.stamp != stamp_ || !vote.granted || !is_member(voter)) return;
  votes_.insert(voter);
  count_votes();
}

void Server::count_votes() {
  if (!holds_for_majority(log_.members(), [this](amphi::Address member) { return votes_.contains(member); }))
    return;
  role_ == Role::pre_candidate ? campaign(Role::candidate) : become_leader();
}

void Server::become_leader() {
  role_ = Role::leader;
  leader_ = address_;
  self_.announce(Elected{term()});
  for (const amphi::Address member : log_.members()) {
    if (member != address_) progress_[member].next = log_.last_index() + 1;
  }
  // The server that was removed last may still have calls to finish.
  for (const amphi::Address server : log_.members_at(std::max(log_.members_index() - 1, log_.base_index())))
    invite(server);
  timer_.cancel();
  timer_ = self_.after(settings_.heartbeat_period(), [this] { beat(); });
  append({term()});  // Earlier terms' entries are only committed behind one of this term.
  on_leader_();
}

/// Silence is counted in heartbeats, so that a leader which was itself held up blames nobody.
void Server::beat() {
  constexpr int max_silent_beats = 6;
  timer_ = self_.after(settings_.heartbeat_period(), [this] { beat(); });
  if (!settings_.is_basic) {
    for (auto& [follower, progress] : progress_) {
      const bool was_responsive = progress.is_responsive();
      ++progress.silent_beats;
      if (was_responsive && !progress.is_responsive() && is_member(follower))
        self_.warn("hears nothing from {}", follower);
    }
    review_guests();
    const auto is_in_touch = [this](amphi::Address member) {
      return member == address_ || progress_.at(member).silent_beats <= max_silent_beats;
    };
    if (!holds_for_majority(log_.members(), is_in_touch)) {
      self_.warn("steps down, since no majority answers");
      become_follower(term());
    }
  }
  if (is_leader()) send_heartbeats(true);
}

void Server::hand_over() {
  is_leaving_ = true;
  hand_over_round_ = round_ + 1;
  if (is_leader()) send_heartbeats(true);
}

/// The successor is the first member that shows itself to be alive and to have the whole log.
void Server::hand_over_if_ready(amphi::Address follower, const Progress& progress) {
  if (!is_leaving_ || progress.round < hand_over_round_) return;
  if (progress.match < log_.last_index() || !is_member(follower)) return;
  self_.log("hands over to {}", follower);
  send(follower, TimeoutNow{stamp_});
  hand_over_round_ = round_ + 2;  // It has a whole period before another is asked.
}

void Server::handle(TimeoutNow order, amphi::Address leader) {
  if (order.stamp == stamp_ && leader == leader_ && may_campaign()) campaign(Role::candidate);
}

}  // namespace raft
