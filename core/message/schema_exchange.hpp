// Tells another process the schema of each type before its first packet, as Go's gob does, so that a reader
// with `evolves` can match fields by name while the packets themselves hold none.
#pragma once

#include <amphi/detail/packet.hpp>

#include <map>
#include <set>
#include <string>

namespace amphi::detail {

/// There is one for each connection, so what a peer says of a type holds only for that peer's packets. All
/// packets between agents go through it, in the order in which they are on the wire.
class SchemaExchange {
 public:
  /// A peer that speaks only version 1 of the wire protocol should get nothing new from a program that uses
  /// nothing new.
  enum class Send : std::uint8_t { evolving_types, all_types };

  explicit SchemaExchange(Send send) : send_(send) {}

  /// Returns a one-way message that must be sent ahead of the packet, or null.
  PacketPtr introduce(const Packet& packet) {
    return packet.type == last_sent_ ? nullptr : introduce_other_type(packet);
  }

  /// Returns the packet, with its schema if that is needed, or null if it was a schema itself. Throws Error for
  /// one that is malformed.
  PacketPtr receive(PacketPtr packet) {
    return packet->type != own_type_ && heard_.empty() ? std::move(packet) : examine(std::move(packet));
  }

  /// The first release answers a schema with "unknown type", which is no cause for a warning.
  static bool is_own_type(TypeId type) { return type == own_type(); }

 private:
  static TypeId own_type();
  PacketPtr introduce_other_type(const Packet& packet);
  PacketPtr examine(PacketPtr packet);

  Send send_;
  TypeId own_type_ = own_type();
  TypeId last_sent_ = 0;
  std::set<TypeId> sent_;
  std::map<TypeId, std::string> heard_;  ///< Only those that a type with `evolves` may need.
  std::size_t heard_bytes_ = 0;
};

}  // namespace amphi::detail
