// Looks up the types that this program sends and stores, and says which of them reads a packet.
#pragma once

#include <amphi/detail/codec.hpp>

#include <algorithm>
#include <string>
#include <vector>

namespace amphi::detail {

/// Whether two types have one name and version, whatever their fields.
constexpr bool same_name(TypeId a, TypeId b) { return a >> 32 == b >> 32; }

/// The id of a type of that name and schema. A stored type has no name.
TypeId type_id(std::string_view name, std::string_view schema);

/// As far as the writer's id tells.
inline bool may_read(const MessageType& reader, TypeId writer) {
  return reader.id == writer || (reader.evolves && (same_name(reader.id, writer) || reader.name.empty()));
}

/// Whether the fields of the packet's type match those of `reader` by name.
bool matches_by_name(const MessageType& reader, const Packet& packet);

inline bool reads(const MessageType& reader, const Packet& packet) {
  return reader.id == packet.type || (may_read(reader, packet.type) && matches_by_name(reader, packet));
}

inline bool lists(MessageTypes types, const Packet& packet) {
  return std::ranges::any_of(types, [&](const MessageType* listed) { return reads(*listed, packet); });
}

/// Returns null if this program has no message of that type.
const MessageType* find_type(TypeId type);
/// Returns null if this process has not yet put or got a value of that type.
const MessageType* find_stored_type(TypeId type);
/// The messages with the name and version of `type`.
std::vector<const MessageType*> namesakes_of(TypeId type);
/// All messages, those of Amphi itself included.
std::vector<const MessageType*> all_types();

/// Whether one of this program's messages reads the packet.
bool is_known(const Packet& packet);
/// Returns the type's name, or "of an unknown type".
std::string type_name(TypeId type);
/// The packet's message with its fields, as far as this program knows its type.
std::string print(const Packet& packet);

/// The schema that a later version of the program needs in order to read a value of this type by name. It is
/// empty if the type has no fields, or if the text is over the limit.
std::string_view schema_to_pass_on(const MessageType* type);
/// Attaches the schema of the packet's writer, unless that is empty or over the limit.
PacketPtr with_schema(PacketPtr packet, std::string_view schema);
/// Is empty if none has been attached.
std::string_view attached_schema(const Packet& packet);

}  // namespace amphi::detail
