// What users ask of any replica. A reply always means success, and a refusal is a RemoteError.
#pragma once

#include <amphi/amphi.hpp>

namespace raft {

struct Ok {
  static constexpr bool evolves = true;
};
struct Put {
  std::string key;
  std::string value;
  using Reply = Ok;
  static constexpr bool evolves = true;
};
struct Delete {
  std::string key;
  using Reply = Ok;
  static constexpr bool evolves = true;
};
struct Found {
  std::optional<std::string> value;
  static constexpr bool evolves = true;
};
struct Get {
  std::string key;
  using Reply = Found;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Ok);
AMPHI_MESSAGE(Put, key, value);
AMPHI_MESSAGE(Delete, key);
AMPHI_MESSAGE(Found, value);
AMPHI_MESSAGE(Get, key);

/// One server's own view, which it gives also when it has no leader.
struct ServerStatus {
  amphi::Address server;
  std::optional<amphi::Address> leader;
  std::vector<amphi::Address> members;
  int term = 0;
  std::int64_t commit_index = 0;
  std::int64_t snapshot_index = 0;
  std::uint64_t keys = 0;
  static constexpr bool evolves = true;
};
struct Status {
  using Reply = ServerStatus;
  static constexpr bool evolves = true;
};
struct RemoveServer {
  std::string server;  ///< A member as Status shows it, or only the part before or after its "@".
  using Reply = Ok;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(ServerStatus, server, leader, members, term, commit_index, snapshot_index, keys);
AMPHI_MESSAGE(Status);
AMPHI_MESSAGE(RemoveServer, server);

}  // namespace raft
