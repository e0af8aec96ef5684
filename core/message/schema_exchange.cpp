// The message that carries a schema, and the choice of which to send and which to keep.
#include "core/message/schema_exchange.hpp"

#include <amphi/message.hpp>

#include "core/message/types.hpp"
#include "core/support/limits.hpp"

namespace amphi::detail {
namespace {

/// It crosses the wire: see docs/wire.md.
struct AmphiSchema {
  static constexpr int version = 1;

  TypeId type = 0;
  std::string text;
};
AMPHI_MESSAGE(AmphiSchema, type, text);

/// What an entry of a map takes besides its text.
constexpr std::size_t bytes_of_entry = 128;

bool may_be_needed(TypeId type) {
  return find_type(type) == nullptr && std::ranges::any_of(namesakes_of(type), &MessageType::evolves);
}

}  // namespace

TypeId SchemaExchange::own_type() { return type_of<AmphiSchema>().id; }

PacketPtr SchemaExchange::introduce_other_type(const Packet& packet) {
  if (packet.kind > PacketKind::reply || packet.type == own_type_) return nullptr;
  last_sent_ = packet.type;
  if (!sent_.insert(packet.type).second) return nullptr;
  const auto evolves = [&](const MessageType* type) { return type->id == packet.type && type->evolves; };
  if (send_ == Send::evolving_types && std::ranges::none_of(namesakes_of(packet.type), evolves)) return nullptr;
  const std::string_view text = schema_to_pass_on(find_type(packet.type));
  if (text.empty()) return nullptr;
  PacketPtr schema = encode(AmphiSchema{packet.type, std::string(text)});
  schema->from = packet.from;
  schema->to = packet.to;
  return schema;
}

PacketPtr SchemaExchange::examine(PacketPtr packet) {
  if (packet->type != own_type_) {
    const auto schema = heard_.find(packet->type);
    return schema != heard_.end() ? with_schema(std::move(packet), schema->second) : std::move(packet);
  }
  auto schema = decode<AmphiSchema>(*packet);
  if (schema.text.size() > limits::max_schema_bytes) throw Error("it has sent a schema that is over the limit");
  if (!may_be_needed(schema.type) || heard_.contains(schema.type)) return nullptr;
  heard_bytes_ += bytes_of_entry + schema.text.size();
  if (heard_bytes_ > limits::max_peer_schema_bytes) throw Error("it has sent too many schemas");
  heard_.emplace(schema.type, std::move(schema.text));
  return nullptr;
}

}  // namespace amphi::detail
