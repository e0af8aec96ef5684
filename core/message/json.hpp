// Messages as JSON, for the commands `types` and `call`. docs/formats.md gives the form of each type.
#pragma once

#include <amphi/detail/codec.hpp>

#include <functional>
#include <optional>

namespace amphi::detail {

/// Finds one of the program's own messages by its name, with or without its version, or by the id that
/// `json_of_types` gives. Throws InputError, which lists the names.
const MessageType& type_named(std::string_view name);

/// Returns null unless `type` is a request.
inline const MessageType* reply_of(const MessageType& type) {
  return type.reply != nullptr ? &type.reply() : nullptr;
}

/// Returns nothing for a text that is no address.
using AddressParser = std::function<std::optional<Address>(std::string_view)>;

/// Returns what `encode` would for the message that the text describes. A field that is left out keeps its
/// default, and a blank text leaves out all. Throws InputError, which names the field.
PacketPtr packet_from_json(const MessageType& type, std::string_view text, const AddressParser& parse_address);

/// Returns one line. Throws Undecodable if `type` does not read the packet, and Error for a value that JSON
/// cannot hold, such as a cycle of pointers.
std::string json_of(const MessageType& type, const Packet& packet);

/// The program's own messages, and the types inside them.
std::string json_of_types(std::string_view program);

}  // namespace amphi::detail
