// How servers are added and removed. The members change by one at a time, so that any old majority and any new
// one have a server in common. A guest is a server that is sent the log, but has no vote.
//
// See chapter 4 of Ongaro's thesis.
#include <fmt/ranges.h>

#include "raft/server.hpp"

namespace raft {
namespace {

constexpr std::size_t max_members = 15;
constexpr std::size_t max_guests = 16;
constexpr int max_silent_beats_of_guest = 30;

}  // namespace

void Server::found_cluster() {
  if (log_.last_index() > 0) return;
  self_.storage().put("cluster", stamp_.cluster = self_.random()() | 1);
  log_.put(1, {.members = {address_}});
  log_.sync();
}

/// A change must also wait for an entry of this term, or one that an earlier leader began could still win.
bool Server::has_settled_members() const {
  return is_leader() && has_committed_in_term() && log_.members_index() <= commit_index_;
}

/// Returns null if there is no room.
Server::Progress* Server::invite(amphi::Address server) {
  if (const auto found = progress_.find(server); found != progress_.end()) return &found->second;
  if (settings_.is_basic || server == address_ || progress_.size() >= log_.members().size() + max_guests)
    return nullptr;
  return &(progress_[server] = {.next = log_.last_index() + 1, .is_probing = true});
}

void Server::add(amphi::Address server) {
  if (!is_leader() || is_member(server)) return;
  if (log_.members().size() >= max_members)
    throw Refusal(fmt::format("the cluster has {} members, which is the limit", max_members));
  Progress* guest = invite(server);
  if (guest == nullptr) throw Refusal("too many servers are joining at once");
  if (guest->joins_at) return;
  guest->joins_at = log_.last_index();
  send_entries(server, std::max(guest->next, log_.base_index() + 1), 0);
}

/// A member that lagged far behind would hold up commits, so a guest must come within a heartbeat of the
/// leader.
void Server::promote_if_ready(amphi::Address follower, Progress& progress) {
  if (!progress.joins_at || progress.match < *progress.joins_at) return;
  if (!has_settled_members() || is_leaving_ || log_.members().size() >= max_members) return;
  progress.joins_at.reset();
  Members members = log_.members();
  members.push_back(follower);
  append({term(), {}, std::move(members)});
}

void Server::review_guests() {
  std::erase_if(progress_, [this](const auto& follower) {
    return follower.second.silent_beats > max_silent_beats_of_guest && !is_member(follower.first);
  });
  for (auto& [follower, progress] : progress_) {
    if (progress.joins_at) progress.joins_at = log_.last_index();
  }
}

/// The server stays as a guest, and so learns that its removal is committed.
Dismissed Server::remove(amphi::Address server) {
  if (!has_settled_members()) return {};
  if (!is_member(server)) return {true};
  if (is_alone()) return {false, "the last member cannot be removed"};
  if (is_leaving_) return {};
  Members rest = log_.members();
  std::erase(rest, server);
  const auto is_up = [this](amphi::Address member) {
    return member == address_ || progress_.at(member).is_responsive();
  };
  if (!holds_for_majority(rest, is_up))
    return {false, "without it, no majority of the members would be up; first remove those that are down"};
  // A new leader takes everybody to be up, until it has had time to miss them.
  const auto has_answered = [&](amphi::Address member) {
    return is_up(member) && (member == address_ || progress_.at(member).match > 0);
  };
  if (holds_for_majority(rest, has_answered)) append({term(), {}, std::move(rest)});
  return {};
}

void Server::note_committed_members() {
  const Members& members = log_.members_at(commit_index_);
  self_.log("the members are {}", fmt::join(members, " "));
  self_.record("members", static_cast<double>(members.size()));
  if (joined_index_ == 0 && std::ranges::count(members, address_) > 0)
    self_.storage().put("joined", joined_index_ = commit_index_);
}

bool Server::is_removed() const {
  return joined_index_ > 0 && commit_index_ >= joined_index_ &&
         std::ranges::count(log_.members_at(commit_index_), address_) == 0;
}

}  // namespace raft
