// What this process knows of portable addresses: where each leads, and the proof of that. It forgets those that
// were not used for longest.
#pragma once

#include <amphi/message.hpp>

#include <list>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <vector>

#include "core/message/addressing.hpp"

namespace amphi::detail {

/// Where an address leads. It crosses the wire and is stored: see docs/wire.md.
struct AddressRecord {
  std::uint64_t address = 0;  ///< As bits, so that encoding a record mentions nothing.
  std::string host;           ///< Empty if it cannot be dialled.
  std::uint16_t port = 0;
  std::uint64_t parent = 0;  ///< The node of a spawned agent, or 0.
  std::uint64_t number = 0;  ///< A spawned agent's serial. For a node, it grows with each new record.
  std::string public_key;    ///< These three are set only in what a node has written of itself.
  std::uint64_t nonce = 0;
  std::string signature;

  bool has_place() const { return !host.empty() && port != 0; }
};
AMPHI_FIELDS(AddressRecord, address, host, port, parent, number, public_key, nonce, signature);

/// Goes ahead of a message with addresses in it. No agent sees it.
struct AmphiAddressRecords {
  std::vector<AddressRecord> records;
};
AMPHI_MESSAGE(AmphiAddressRecords, records);

inline bool holds_records(const Packet& packet) { return packet.type == type_of<AmphiAddressRecords>().id; }

/// Any thread may use it.
class AddressBook {
 public:
  /// Each standing has a limit of its own, so what strangers tell cannot push out what the program uses.
  enum class Standing : std::uint8_t { heard, used, own };

  struct Place {
    std::string host;
    std::uint16_t port = 0;

    bool operator==(const Place&) const = default;
  };

  static AddressBook& of_process();

  /// Returns whether `add` would change anything, so that the record is worth verifying. If not, its address
  /// counts as heard of again.
  bool is_news(const AddressRecord& record);
  /// The caller has verified it. It is kept only if it is news.
  void add(const AddressRecord& record, Standing standing);
  /// The same for a record that a node has just given of itself, which is right even if its number is lower.
  void replace(const AddressRecord& record, Standing standing);
  /// Gives a node a place to be tried first, which the user has typed or at which it has answered.
  void suggest(Address node, Place place);

  std::optional<AddressRecord> find(Address address);
  /// The node that runs this agent. It is the address itself unless that is known to be a spawned agent's.
  Address node_of(Address agent);
  /// These two count as a use. The places are in the order in which to dial them.
  std::vector<Place> places_of(Address address);
  /// All that another process needs in order to use these addresses.
  std::vector<AddressRecord> records_for(std::span<const Address> addresses);

  std::size_t size();

 private:
  struct Entry {
    AddressRecord record;
    std::optional<Place> suggestion;
    Standing standing = Standing::heard;
    std::list<Address>::iterator position;
  };

  static bool supersedes(const AddressRecord& record, const Entry& entry);
  Entry& touch(Address address, Standing standing);
  Entry* use(Address address);

  std::mutex mutex_;
  std::unordered_map<Address, Entry> entries_;
  std::array<std::list<Address>, 3> by_standing_;  ///< The least recently used comes first.
};

/// The packets to send ahead of one that mentions these addresses. They have its sender and receiver.
std::vector<PacketPtr> introduce(std::vector<Address> mentions, const Packet& packet);

}  // namespace amphi::detail
