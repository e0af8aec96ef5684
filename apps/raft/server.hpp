// One Raft server, which works for as long as its agent runs handlers and passes it the others' messages.
//
// The algorithm is that of Ongaro, "Consensus: Bridging Theory and Practice", Stanford University, 2014. The
// files that define the members of Server name its sections.
#pragma once

#include <algorithm>
#include <functional>

#include "raft/basic_messages.hpp"
#include "raft/snapshots.hpp"

namespace raft {

/// Classic mistakes, which can be planted for the checker to find.
enum class Mistake : std::uint8_t { none, forget_vote, commit_old_term, stale_read };

struct Settings {
  amphi::Duration election_timeout;  ///< The shortest. Each is drawn from up to twice that.
  Mistake mistake = Mistake::none;
  int max_batch = 4096;           ///< Entries in one AppendEntries.
  std::size_t max_log_bytes = 0;  ///< A snapshot is due when the log is larger than both this and the store.
  /// Keeps to figure 3.1, in the messages of basic_messages.hpp. Each entry is synced by itself, reads go
  /// through the log, and there are no pre-votes, pipelines or snapshots.
  bool is_basic = false;

  amphi::Duration heartbeat_period() const { return election_timeout / 3; }
};

/// A request is not carried out. Its caller gets this as a RemoteError.
struct Refusal : amphi::Error {
  using Error::Error;
};

class Server {
 public:
  /// A command that is not done may still take effect.
  using Callback = std::function<void(bool is_done, const Value& found)>;

  /// `members` is empty unless they are fixed. `on_leader` is called each time the server learns who leads.
  Server(amphi::Agent& self, Settings settings, Members members, std::function<void()> on_leader);

  /// Makes a server that has no log the only member of a new cluster. It does nothing to any other.
  void found_cluster();
  void start();
  /// Withdraws the timer, so that the run can end.
  void retire() { timer_.cancel(); }
  /// From now on the server stands for no election, and if it leads, it makes another member do so.
  void hand_over();
  /// Frees a little unused storage. It is meant to be called now and then.
  void tidy();

  template <class Message>
  void receive(Message message, amphi::Address from) {
    constexpr bool is_from_leader =
        std::is_same_v<Message, AppendEntries> || std::is_same_v<Message, InstallSnapshot>;
    if (admit(message.stamp, from, is_from_leader)) handle(std::move(message), from);
  }

  /// Only a leader gets a command done.
  void submit(Command command, Callback callback);
  /// A leader brings `server` up to date, and then makes it a member. Throws Error if there is no room for it.
  void add(amphi::Address server);
  /// Takes the next step toward a cluster without `server`.
  Dismissed remove(amphi::Address server);

  ClusterId cluster() const { return stamp_.cluster; }
  Term term() const { return stamp_.term; }
  amphi::Address leader() const { return leader_; }
  bool is_leader() const { return role_ == Role::leader; }
  bool is_handing_over() const { return is_leader() && is_leaving_ && !is_alone(); }
  bool is_outsider() const { return joined_index_ == 0 && !is_member(address_); }
  bool is_removed() const;
  Index commit_index() const { return commit_index_; }
  const Log& log() const { return log_; }
  const Store& store() const { return store_; }

 private:
  enum class Role : std::uint8_t { follower, pre_candidate, candidate, leader };

  /// The chunk of a snapshot that a follower was sent last.
  struct Transfer {
    Index snapshot_index;
    int number;
    Round round;
  };

  /// What a leader knows of a follower, which need not be a member.
  struct Progress {
    Index next = 0;
    Index match = 0;
    bool is_probing = false;       ///< Where the logs match is unknown, so `next` waits for each answer.
    std::vector<Index> in_flight;  ///< Where each unanswered message ends.
    std::optional<Transfer> transfer;
    Round round = 0;
    int silent_beats = 0;
    std::optional<Index> joins_at;  ///< It becomes a member once it has the log this far.

    bool is_responsive() const { return silent_beats <= 3; }
  };

  struct PendingRead {
    Round round;
    std::string key;
    Callback callback;
  };

  // server.cpp
  bool admit(Stamp stamp, amphi::Address from, bool is_from_leader);
  void store_term_and_vote(Term term, amphi::Address vote);
  void append(Entry entry);
  void request_flush();
  void flush();
  void advance_commit_index();
  void commit_through(Index index);
  void answer_reads();
  void take_snapshot_if_due();
  void continue_snapshot();
  std::size_t max_message_bytes() const;

  // election.cpp
  void become_follower(Term term);
  void follow(amphi::Address leader);
  void reset_election_timer();
  bool may_campaign() const;
  void campaign(Role role);
  void handle(RequestVote request, amphi::Address candidate);
  void handle(Vote vote, amphi::Address voter);
  void handle(TimeoutNow order, amphi::Address leader);
  void count_votes();
  void become_leader();
  void beat();
  void hand_over_if_ready(amphi::Address follower, const Progress& progress);

  // replication.cpp
  void send_heartbeats(bool also_to_silent);
  void send_new_entries(amphi::Address follower, Progress& progress);
  Index send_entries(amphi::Address follower, Index first, int max_entries);
  void send_chunk(amphi::Address follower, Progress& progress, int number);
  Progress* note_answer(Stamp stamp, amphi::Address follower);
  void handle(Appended answer, amphi::Address follower);
  void handle(WantChunk answer, amphi::Address follower);
  void back_up(amphi::Address follower, Progress& progress, const Appended& refusal);
  void handle(AppendEntries request, amphi::Address leader);
  void handle(InstallSnapshot request, amphi::Address leader);
  Index last_possible_match(Index mismatch) const;
  void acknowledge(amphi::Address leader, Index index, Round round);
  void send_acknowledgement();

  // membership.cpp
  bool is_member(amphi::Address server) const { return std::ranges::count(log_.members(), server) > 0; }
  bool is_alone() const { return log_.members().size() == 1 && is_member(address_); }
  bool has_settled_members() const;
  Progress* invite(amphi::Address server);
  void promote_if_ready(amphi::Address follower, Progress& progress);
  void review_guests();
  void note_committed_members();

  /// Until then, a leader does not know how much of its log is committed.
  bool has_committed_in_term() const { return log_[commit_index_].term == term(); }

  /// The highest value that a majority of the members has reached.
  template <class Number>
  Number reached_by_majority(Number own, Number Progress::* field) const {
    std::vector<Number> values;
    values.reserve(log_.members().size());
    for (const amphi::Address member : log_.members())
      values.push_back(member == address_ ? own : progress_.at(member).*field);
    const auto middle = values.begin() + (std::ssize(values) - 1) / 2;
    std::ranges::nth_element(values, middle);
    return *middle;
  }

  template <class Predicate>
  static bool holds_for_majority(const Members& members, Predicate predicate) {
    return 2 * std::ranges::count_if(members, predicate) > std::ssize(members);
  }

  template <class Message>
  void send(amphi::Address to, const Message& message) {
    if (!to) return;
    if constexpr (requires { basic::narrow(message); }) {
      if (settings_.is_basic) {
        self_.connect(to).send(basic::narrow(message));
        return;
      }
    }
    self_.connect(to).send(message);
  }

  amphi::Agent& self_;
  amphi::Address address_;
  Settings settings_;
  std::function<void()> on_leader_;

  // In storage
  Stamp stamp_;
  amphi::Address voted_for_;
  Index joined_index_ = 0;  ///< Where it first saw itself among the committed members.
  Log log_;
  Store store_;
  Snapshots snapshots_;

  Role role_ = Role::follower;
  amphi::Address leader_;
  amphi::Timer timer_;  ///< For a leader's heartbeat, or another's election.
  Index commit_index_ = 0;
  bool is_leaving_ = false;
  bool is_flush_due_ = false;
  amphi::Duration flush_delay_{};
  amphi::Timer snapshot_timer_;
  std::size_t journal_bytes_at_chunk_ = 0;  ///< When the last chunk of a snapshot was written.

  // As a follower or a candidate
  amphi::Duration leader_heard_at_{};
  std::optional<std::pair<amphi::Address, Appended>> acknowledgement_;  ///< It waits for the next sync.
  std::set<amphi::Address> votes_;

  // As a leader
  std::map<amphi::Address, Progress> progress_;
  Round round_ = 0;
  Round hand_over_round_ = 0;  ///< A successor must have answered this one.
  std::map<Index, Callback> pending_entries_;
  std::vector<PendingRead> pending_reads_;
};

}  // namespace raft
