// The messages of the roles `server` and `client`, and how they translate to a Server's own. They carry only
// basic Raft. Their names and fields are fixed, because processes of every release exchange and store them.
#pragma once

#include "raft/messages.hpp"

namespace raft::basic {

/// Reads `key`, or writes it if there is a value. A command with no client changes nothing.
struct Command {
  amphi::Address client;
  int serial = 0;
  std::string key;
  Value value;
};
struct Entry {
  Term term = 0;
  Command command;
};
AMPHI_FIELDS(Command, client, serial, key, value);
AMPHI_FIELDS(Entry, term, command);

struct RequestVote {
  Term term;
  int last_log_index;
  Term last_log_term;
};
struct Vote {
  Term term;
  bool granted;
};
struct AppendEntries {
  Term term;
  int previous_index;
  Term previous_term;
  std::vector<Entry> entries;
  int leader_commit;
};
struct Appended {
  Term term;
  bool success;
  int index;
};
AMPHI_MESSAGE(RequestVote, term, last_log_index, last_log_term);
AMPHI_MESSAGE(Vote, term, granted);
AMPHI_MESSAGE(AppendEntries, term, previous_index, previous_term, entries, leader_commit);
AMPHI_MESSAGE(Appended, term, success, index);

struct Result {
  bool done;
  Value found;
  amphi::Address leader;  ///< Where to try next, if the server knows.
};
struct Submit {
  Command command;
  using Reply = Result;
};
struct ClientDone {};
AMPHI_MESSAGE(Result, done, found, leader);
AMPHI_MESSAGE(Submit, command);
AMPHI_MESSAGE(ClientDone);

inline raft::Command widen(Command command) {
  const Action without_value = command.client ? Action::read : Action::none;
  return {command.value ? Action::write : without_value,
          std::move(command.key),
          std::move(command.value).value_or(""),
          command.client,
          command.serial,
          command.serial};
}
inline raft::Entry widen(Entry entry) { return {entry.term, widen(std::move(entry.command))}; }
inline raft::RequestVote widen(RequestVote request) {
  return {{.term = request.term}, request.last_log_index, request.last_log_term};
}
inline raft::Vote widen(Vote vote) { return {{.term = vote.term}, vote.granted}; }
inline raft::Appended widen(Appended answer) { return {{.term = answer.term}, answer.success, answer.index}; }
inline raft::AppendEntries widen(AppendEntries request) {
  raft::AppendEntries wide{
      {.term = request.term}, request.previous_index, request.previous_term, {}, request.leader_commit};
  for (Entry& entry : request.entries) wide.entries.push_back(widen(std::move(entry)));
  return wide;
}

inline Command narrow(const raft::Command& command) {
  return {command.client, static_cast<int>(command.serial), command.key,
          command.action == Action::write ? Value(command.value) : std::nullopt};
}
inline RequestVote narrow(const raft::RequestVote& request) {
  return {request.stamp.term, static_cast<int>(request.last_log_index), request.last_log_term};
}
inline Vote narrow(const raft::Vote& vote) { return {vote.stamp.term, vote.granted}; }
inline Appended narrow(const raft::Appended& answer) {
  return {answer.stamp.term, answer.success, static_cast<int>(answer.index)};
}
inline AppendEntries narrow(const raft::AppendEntries& request) {
  AppendEntries basic{request.stamp.term,
                      static_cast<int>(request.previous_index),
                      request.previous_term,
                      {},
                      static_cast<int>(request.leader_commit)};
  for (const raft::Entry& entry : request.entries) basic.entries.push_back({entry.term, narrow(entry.command)});
  return basic;
}

}  // namespace raft::basic
