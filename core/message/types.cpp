// The tables of message types and stored types, which all threads of a process share, and the hash that gives
// each type its id.
#include "core/message/types.hpp"

#include <amphi/storage.hpp>

#include <map>
#include <mutex>

#include "core/support/limits.hpp"

namespace amphi::detail {
namespace {

/// Two types of a program can have one id, and still differ in their defaults or in `evolves`.
using Table = std::multimap<TypeId, MessageType>;

struct Registry {
  std::mutex mutex;
  Table messages;
  Table stored;
};

Registry& registry() {
  static Registry instance;
  return instance;
}

const MessageType& add(Table& table, Schema schema, MessageType type) {
  const TypeId id = type.id = type_id(type.name, schema.text());
  type.evolves = std::ranges::any_of(schema.listed(), &Schema::Listed::evolves);
  type.schema = std::move(schema);
  const std::scoped_lock lock(registry().mutex);
  return table.emplace(id, std::move(type))->second;
}

const MessageType* find(const Table& table, TypeId type) {
  const std::scoped_lock lock(registry().mutex);
  const auto found = table.lower_bound(type);
  return found != table.end() && found->first == type ? &found->second : nullptr;
}

std::vector<const MessageType*> messages_between(TypeId first, TypeId last) {
  const std::scoped_lock lock(registry().mutex);
  const Table& table = registry().messages;
  std::vector<const MessageType*> types;
  for (auto it = table.lower_bound(first); it != table.end() && it->first <= last; ++it)
    types.push_back(&it->second);
  return types;
}

std::uint64_t fold(std::uint64_t hash) { return (hash ^ (hash >> 32)) & 0xffffffff; }

}  // namespace

/// The 64-bit FNV-1a hash (Fowler, Noll and Vo; RFC 9923). The wire and storage formats depend on it.
TypeId hash_schema(std::string_view schema) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : schema) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return hash;
}

TypeId type_id(std::string_view name, std::string_view schema) {
  const TypeId hash = hash_schema(Schema::without_marks(schema));
  return name.empty() ? hash : (fold(hash_schema(name)) << 32) | fold(hash);
}

const MessageType& register_type(std::string_view name, int version, Schema schema, MessageType type) {
  type.name = version == 0 ? std::string(name) : fmt::format("{} v{}", name, version);
  return add(registry().messages, std::move(schema), std::move(type));
}

const MessageType& register_stored_type(Schema schema) { return add(registry().stored, std::move(schema), {}); }

const MessageType* find_type(TypeId type) { return find(registry().messages, type); }
const MessageType* find_stored_type(TypeId type) { return find(registry().stored, type); }

std::vector<const MessageType*> namesakes_of(TypeId type) {
  constexpr TypeId low_half = 0xffffffff;
  return messages_between(type & ~low_half, type | low_half);
}

std::vector<const MessageType*> all_types() { return messages_between(0, ~TypeId{0}); }

const MessageType* reader_among(MessageTypes types, const Packet& packet) {
  auto found = std::ranges::find(types, packet.type, &MessageType::id);
  if (found == types.end())
    found = std::ranges::find_if(types, [&](const MessageType* type) { return reads(*type, packet); });
  return found != types.end() ? *found : nullptr;
}

bool is_known(const Packet& packet) {
  return find_type(packet.type) != nullptr || lists(namesakes_of(packet.type), packet);
}

std::string type_name(TypeId type) {
  if (const MessageType* known = find_type(type)) return known->name;
  for (const MessageType* namesake : namesakes_of(type)) {
    if (namesake->evolves) return namesake->name;
  }
  return "of an unknown type";
}

std::string print(const Packet& packet) {
  const MessageType* reader = reader_among(namesakes_of(packet.type), packet);
  return reader != nullptr ? reader->print(packet) : type_name(packet.type);
}

std::string_view schema_to_pass_on(const MessageType* type) {
  if (type == nullptr || type->schema.listed().empty()) return {};
  const std::string_view text = type->schema.text();
  return text.size() <= limits::max_schema_bytes ? text : std::string_view();
}

PacketPtr with_schema(PacketPtr packet, std::string_view schema) {
  if (schema.empty() || schema.size() > limits::max_schema_bytes) return packet;
  PacketPtr longer = make_packet(packet->size + schema.size());
  *longer = *packet;
  std::memcpy(longer->payload(), packet->payload(), packet->size);
  std::memcpy(longer->payload() + packet->size, schema.data(), schema.size());
  longer->schema_size = static_cast<std::uint16_t>(schema.size());
  longer->size += longer->schema_size;
  return longer;
}

std::string_view attached_schema(const Packet& packet) {
  return {reinterpret_cast<const char*>(packet.payload()) + (packet.size - packet.schema_size),
          packet.schema_size};
}

}  // namespace amphi::detail
