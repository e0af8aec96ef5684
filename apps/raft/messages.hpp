// The entries of a Raft log, its snapshots, and the messages that the servers send each other.
#pragma once

#include <amphi/amphi.hpp>

#include <map>
#include <set>

namespace raft {

using Term = int;
/// A place in the log. The first entry has index 1.
using Index = std::int64_t;
/// Numbers a client's commands, to tell a retry from a new one.
using Serial = std::int64_t;
/// Numbers a leader's heartbeats, so that an answer shows how recent it is.
using Round = std::int64_t;
/// Drawn by the founder, so that two clusters never mix their logs. A server that has not joined one has 0.
using ClusterId = std::uint64_t;
/// The servers that vote.
using Members = std::vector<amphi::Address>;
using amphi::kv::Value;

enum class Action : std::uint8_t { none, read, write, erase };

struct Command {
  Action action = Action::none;
  std::string key;
  std::string value;
  amphi::Address client;
  Serial serial = 0;
  Serial oldest_open = 0;  ///< The client waits for no earlier command.
  static constexpr bool evolves = true;
};
struct Entry {
  Term term = 0;
  Command command;
  Members members;  ///< If there are any, they are the cluster from this entry on.
  static constexpr bool evolves = true;
};
AMPHI_FIELDS(Command, action, key, value, client, serial, oldest_open);
AMPHI_FIELDS(Entry, term, command, members);

/// What a key and its value count for in every limit on bytes.
inline std::size_t bytes_of(const std::string& key, const std::string& value) {
  constexpr std::size_t overhead_bytes = 64;
  return key.size() + value.size() + overhead_bytes;
}
inline std::size_t bytes_of(const Command& command) { return bytes_of(command.key, command.value); }

/// Stands for the log through `index`. Its contents are in chunks.
struct Snapshot {
  Index index = 0;
  Term term = 0;
  Members members;
  int chunks = 0;
  static constexpr bool evolves = true;
};
/// Which commands of one client have been applied.
struct Session {
  Serial oldest_open = 0;
  std::set<Serial> applied;
  static constexpr bool evolves = true;
};
struct Chunk {
  std::vector<std::pair<std::string, std::string>> values;
  std::map<amphi::Address, Session> sessions;
  static constexpr bool evolves = true;
};
AMPHI_FIELDS(Snapshot, index, term, members, chunks);
AMPHI_FIELDS(Session, oldest_open, applied);
AMPHI_FIELDS(Chunk, values, sessions);

// Raft itself. Answers are plain messages, since one that is lost or late needs no handling.
struct Stamp {
  ClusterId cluster = 0;
  Term term = 0;
  bool operator==(const Stamp&) const = default;
};
struct RequestVote {
  Stamp stamp;
  Index last_log_index = 0;
  Term last_log_term = 0;
  bool is_pre_vote = false;
  static constexpr bool evolves = true;
};
struct Vote {
  Stamp stamp;
  bool granted = false;
  bool is_pre_vote = false;
  static constexpr bool evolves = true;
};
struct TimeoutNow {
  Stamp stamp;
  static constexpr bool evolves = true;
};
struct AppendEntries {
  Stamp stamp;
  Index previous_index = 0;
  Term previous_term = 0;
  std::vector<Entry> entries;
  Index leader_commit = 0;
  Round round = 0;
  static constexpr bool evolves = true;
};
struct Appended {
  Stamp stamp;
  bool success = false;
  Index index = 0;  ///< How far the logs match, or after a failure how far they might.
  Round round = 0;
  static constexpr bool evolves = true;
};
struct InstallSnapshot {
  Stamp stamp;
  Snapshot snapshot;
  int number = 0;
  Chunk chunk;
  static constexpr bool evolves = true;
};
/// Answers each chunk but the last, which gets Appended.
struct WantChunk {
  Stamp stamp;
  int number = 0;
  static constexpr bool evolves = true;
};
AMPHI_FIELDS(Stamp, cluster, term);
AMPHI_MESSAGE(raft::RequestVote, stamp, last_log_index, last_log_term, is_pre_vote);
AMPHI_MESSAGE(raft::Vote, stamp, granted, is_pre_vote);
AMPHI_MESSAGE(raft::TimeoutNow, stamp);
AMPHI_MESSAGE(raft::AppendEntries, stamp, previous_index, previous_term, entries, leader_commit, round);
AMPHI_MESSAGE(raft::Appended, stamp, success, index, round);
AMPHI_MESSAGE(raft::InstallSnapshot, stamp, snapshot, number, chunk);
AMPHI_MESSAGE(raft::WantChunk, stamp, number);

// What other servers ask of the leader.
struct Forward {
  ClusterId cluster = 0;
  Command command;
  static constexpr bool evolves = true;
};
struct Forwarded {
  ClusterId cluster = 0;
  Serial serial = 0;
  Value found;
  static constexpr bool evolves = true;
};
struct KnownLeader {
  amphi::Address leader;
  static constexpr bool evolves = true;
};
struct Join {
  ClusterId cluster = 0;
  using Reply = KnownLeader;
  static constexpr bool evolves = true;
};
/// With neither field set, it means "ask again".
struct Dismissed {
  bool is_done = false;
  std::string refusal;
  static constexpr bool evolves = true;
};
struct Dismiss {
  ClusterId cluster = 0;
  amphi::Address server;
  using Reply = Dismissed;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(raft::Forward, cluster, command);
AMPHI_MESSAGE(raft::Forwarded, cluster, serial, found);
AMPHI_MESSAGE(raft::KnownLeader, leader);
AMPHI_MESSAGE(raft::Join, cluster);
AMPHI_MESSAGE(raft::Dismissed, is_done, refusal);
AMPHI_MESSAGE(raft::Dismiss, cluster, server);

// For the monitors.
struct Elected {
  Term term;
};
struct Applied {
  Index index;
  Term term;
  amphi::Address client;
  Serial serial;
  bool operator==(const Applied&) const = default;
};
AMPHI_MESSAGE(Elected, term);
AMPHI_MESSAGE(Applied, index, term, client, serial);

}  // namespace raft
