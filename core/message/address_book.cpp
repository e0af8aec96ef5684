// Decides which of two records of an address holds, and which entries are forgotten.
#include "core/message/address_book.hpp"

#include <algorithm>

#include "core/support/limits.hpp"

namespace amphi::detail {
namespace {

Address address_in(const AddressRecord& record) { return Addressing::from_bits(record.address); }

/// For a listed agent that was spawned, the agent that it descends from.
Address listed_node_of(Address address) {
  if (Addressing::is_portable(address) || Addressing::is_well_known(address)) return address;
  return Addressing::deployed(Addressing::ancestor(address));
}

}  // namespace

AddressBook& AddressBook::of_process() {
  // It is never destroyed, since a Client or a Node may be a global too.
  static auto* const book = new AddressBook;
  return *book;
}

bool AddressBook::supersedes(const AddressRecord& record, const Entry& entry) {
  if (record.signature.empty() || entry.standing == Standing::own) return false;
  const AddressRecord& known = entry.record;
  return known.signature.empty() || (known.public_key == record.public_key && known.number < record.number);
}

bool AddressBook::is_news(const AddressRecord& record) {
  const std::scoped_lock lock(mutex_);
  return !entries_.contains(address_in(record)) ||
         supersedes(record, touch(address_in(record), Standing::heard));
}

AddressBook::Entry& AddressBook::touch(Address address, Standing standing) {
  constexpr std::array max_sizes = {limits::max_heard_addresses, limits::max_used_addresses, SIZE_MAX};
  const auto [found, is_new] = entries_.try_emplace(address);
  Entry& entry = found->second;
  // Hearsay does not keep alive what the program has stopped using.
  if (standing < entry.standing) return entry;
  const auto rank = static_cast<std::size_t>(standing);
  std::list<Address>& list = by_standing_.at(rank);
  if (is_new) {
    entry.position = list.insert(list.end(), address);
  } else {
    list.splice(list.end(), by_standing_.at(static_cast<std::size_t>(entry.standing)), entry.position);
  }
  entry.standing = standing;
  if (list.size() > max_sizes.at(rank)) {
    entries_.erase(list.front());
    list.pop_front();
  }
  return entry;
}

AddressBook::Entry* AddressBook::use(Address address) {
  return entries_.contains(address) ? &touch(address, Standing::used) : nullptr;
}

void AddressBook::add(const AddressRecord& record, Standing standing) {
  const std::scoped_lock lock(mutex_);
  const bool is_new = !entries_.contains(address_in(record));
  Entry& entry = touch(address_in(record), standing);
  if (is_new || supersedes(record, entry)) entry.record = record;
}

void AddressBook::replace(const AddressRecord& record, Standing standing) {
  const std::scoped_lock lock(mutex_);
  Entry& entry = touch(address_in(record), standing);
  if (entry.record.signature != record.signature) entry.suggestion.reset();
  entry.record = record;
}

void AddressBook::suggest(Address node, Place place) {
  const std::scoped_lock lock(mutex_);
  Entry& entry = touch(node, Standing::used);
  if (entry.record.signature.empty() && entry.standing != Standing::own)
    entry.record = {Addressing::bits(node), place.host, place.port};
  entry.suggestion = std::move(place);
}

std::optional<AddressRecord> AddressBook::find(Address address) {
  const std::scoped_lock lock(mutex_);
  const auto found = entries_.find(address);
  return found != entries_.end() ? std::optional(found->second.record) : std::nullopt;
}

Address AddressBook::node_of(Address agent) {
  if (!Addressing::is_portable(agent) || Addressing::is_node(agent)) return listed_node_of(agent);
  const std::optional<AddressRecord> record = find(agent);
  return record && record->parent != 0 ? Addressing::from_bits(record->parent) : agent;
}

std::vector<AddressBook::Place> AddressBook::places_of(Address address) {
  const std::scoped_lock lock(mutex_);
  const Entry* const entry = use(address);
  std::vector<Place> places;
  if (entry == nullptr) return places;
  if (entry->suggestion) places.push_back(*entry->suggestion);
  const Place recorded{entry->record.host, entry->record.port};
  if (entry->record.has_place() && recorded != entry->suggestion) places.push_back(recorded);
  return places;
}

std::vector<AddressRecord> AddressBook::records_for(std::span<const Address> addresses) {
  const std::scoped_lock lock(mutex_);
  std::vector<AddressRecord> records;
  for (const Address address : addresses) {
    const Entry* const entry = use(listed_node_of(address));
    if (entry == nullptr) continue;
    const std::uint64_t parent = records.emplace_back(entry->record).parent;
    if (const Entry* node = parent != 0 ? use(Addressing::from_bits(parent)) : nullptr)
      records.push_back(node->record);
  }
  return records;
}

std::size_t AddressBook::size() {
  const std::scoped_lock lock(mutex_);
  return entries_.size();
}

std::vector<PacketPtr> introduce(std::vector<Address> mentions, const Packet& packet) {
  // A listed agent knows the list, and may be of a release that has no records.
  if (!Addressing::is_portable(packet.to)) std::erase_if(mentions, std::not_fn(Addressing::is_portable));
  std::vector<PacketPtr> packets;
  for (std::span<const Address> rest = mentions; !rest.empty();) {
    const std::size_t count = std::min(rest.size(), limits::max_records_per_packet / 2);
    const AmphiAddressRecords part{AddressBook::of_process().records_for(rest.first(count))};
    rest = rest.subspan(count);
    if (part.records.empty()) continue;
    Packet& added = *packets.emplace_back(encode(part));
    added.from = packet.from;
    added.to = packet.to;
  }
  return packets;
}

}  // namespace amphi::detail
