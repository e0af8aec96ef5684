// The messages of the service, and the limits on what they may hold.
#pragma once

#include <amphi/amphi.hpp>

#include "kademlia/values.hpp"

namespace kademlia {

constexpr std::size_t max_value_bytes = std::size_t{64} << 10;
constexpr std::uint32_t seconds_a_day = 24 * 60 * 60;
constexpr std::uint32_t max_ttl_seconds = 30 * seconds_a_day;

AMPHI_FIELDS(Record, version, value, ttl, hold);
using Records = std::map<Id, Record>;

}  // namespace kademlia

namespace kademlia::service {

// What users ask of a node.

struct Stored {
  std::uint32_t copies = 0;  ///< How many nodes took the value.
  static constexpr bool evolves = true;
};
struct Put {
  std::string key;
  std::string value;
  std::uint32_t ttl = seconds_a_day;
  using Reply = Stored;
  static constexpr bool evolves = true;
};
struct Found {
  std::optional<std::string> value;
  std::uint32_t answers = 0;  ///< How many of the nodes closest to the key answered.
  static constexpr bool evolves = true;
};
struct Get {
  std::string key;
  using Reply = Found;
  static constexpr bool evolves = true;
};
struct State {
  amphi::Address address;
  std::uint64_t values = 0;
  std::uint64_t bytes = 0;
  std::vector<amphi::Address> contacts;
  std::vector<amphi::Address> stale;
  static constexpr bool evolves = true;
};
struct Status {
  using Reply = State;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Stored, copies);
AMPHI_MESSAGE(Put, key, value, ttl);
AMPHI_MESSAGE(Found, value, answers);
AMPHI_MESSAGE(Get, key);
AMPHI_MESSAGE(State, address, values, bytes, contacts, stale);
AMPHI_MESSAGE(Status);

// What nodes ask of each other. No message names a node's identifier, since each works that out from the
// address. A sender that says `is_member` asks for a place in the routing table.

struct Welcome {
  amphi::Address address;  ///< For a sender that knows only a host and a port.
  static constexpr bool evolves = true;
};
struct Hello {
  bool is_member = false;
  using Reply = Welcome;
  static constexpr bool evolves = true;
};
struct Nearby {
  std::vector<amphi::Address> nodes;
  std::optional<Record> record;  ///< Its value is empty unless it was wanted.
  static constexpr bool evolves = true;
};
struct Search {
  bool is_member = false;
  Id target{};
  bool wants_value = false;
  using Reply = Nearby;
  static constexpr bool evolves = true;
};
struct Kept {
  bool all = false;
  static constexpr bool evolves = true;
};
struct Keep {
  Records records;
  using Reply = Kept;
  static constexpr bool evolves = true;
};
struct Page {
  Records records;
  std::optional<Id> next;  ///< Where the next page begins, if there is one.
  static constexpr bool evolves = true;
};
/// Asks for the records from `first` up to `end` that the sender should keep and lacks.
struct Fetch {
  Id first{};
  std::optional<Id> end;
  std::map<Id, std::uint64_t> versions;  ///< Those that it has.
  using Reply = Page;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Welcome, address);
AMPHI_MESSAGE(Hello, is_member);
AMPHI_MESSAGE(Nearby, nodes, record);
AMPHI_MESSAGE(Search, is_member, target, wants_value);
AMPHI_MESSAGE(Kept, all);
AMPHI_MESSAGE(Keep, records);
AMPHI_MESSAGE(Page, records, next);
AMPHI_MESSAGE(Fetch, first, end, versions);

/// Brings the times of a stranger's record within the limit. Returns false if its value is too large.
inline bool admit(Record& record) {
  for (amphi::Duration* time : {&record.ttl, &record.hold}) {
    // A time that is not a number becomes zero.
    *time = amphi::Duration(time->count() > 0 ? std::min<double>(time->count(), max_ttl_seconds) : 0);
  }
  return record.value.size() <= max_value_bytes;
}

}  // namespace kademlia::service
