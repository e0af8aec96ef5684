// The values that one node keeps, with their versions and their times of expiry.
#pragma once

#include <amphi/time.hpp>

#include <limits>
#include <map>
#include <optional>
#include <string>

#include "kademlia/id.hpp"

namespace kademlia {

/// Nothing is newer than this version, so among its records the latest to arrive wins.
constexpr std::uint64_t last_version = std::numeric_limits<std::uint64_t>::max();

/// A value as it travels. Nodes share no clock, so its times count from now.
struct Record {
  std::uint64_t version = 0;
  std::string value;
  /// How long the value can still be read.
  amphi::Duration ttl{};
  /// How long the record is still kept. It outlasts those that it replaced, or a stray one could come back.
  amphi::Duration hold{};
  static constexpr bool evolves = true;
};

/// Puts that overlap can have the same version. All nodes then prefer the same value.
inline bool is_newer(const auto& record, const auto& other) {
  if (record.version != other.version) return record.version > other.version;
  return record.version == last_version || record.value > other.value;
}

class Values {
 public:
  /// What each value counts for, apart from its own bytes.
  static constexpr std::size_t overhead_bytes = 256;

  explicit Values(std::size_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

  /// Keeps the record unless a newer one is here. Returns false if there is no room for it.
  bool keep(const Id& key, Record record, amphi::Duration now);
  std::optional<Record> find(const Id& key, amphi::Duration now) const;
  std::optional<std::uint64_t> version_of(const Id& key) const;
  void erase(const Id& key);
  /// Forgets the records whose time is up. It looks through them all, so it does nothing twice in a second.
  void expire(amphi::Duration now);

  /// Returns whether the record has arrived again since this was last asked.
  bool take_renewal(const Id& key);

  /// Up to `count` keys in order, of which none is below `first`.
  std::vector<Id> keys(const Id& first = {}, std::size_t count = std::numeric_limits<std::size_t>::max()) const;
  std::size_t size() const { return held_.size(); }
  std::size_t bytes() const { return bytes_; }

 private:
  struct Held {
    std::uint64_t version;
    std::string value;
    amphi::Duration readable_until;
    amphi::Duration kept_until;
    bool is_renewed;
  };

  std::map<Id, Held> held_;
  std::size_t bytes_ = 0;
  std::size_t capacity_bytes_;
  amphi::Duration next_expiry_{};
};

}  // namespace kademlia
