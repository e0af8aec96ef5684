// The addresses of open networks, which mean the same in every process: how they are derived, printed and read.
#pragma once

#include "core/message/address_book.hpp"

namespace amphi::detail {

/// Whether the text can be the name or the address of a machine. Nothing else is ever dialled or logged as one.
bool is_host_name(std::string_view text);

/// These two are hashes of their arguments, so anybody can verify their records.
AddressRecord record_of_port(const std::string& host, std::uint16_t port);
AddressRecord record_of_spawned(Address node, std::uint64_t serial);

/// The address of what a node has spawned, whether or not the node is listed. The serial 0 is its own agent.
Address agent_of(Address node, std::uint64_t serial);

/// "host:port" for a port, "ID@host:port" for a node, and "ID+SERIAL@host:port" for what it has spawned. An
/// agent without a known place has no "@" part.
std::string portable_text(Address address);
/// Reads that text, and notes in the address book where it leads.
std::optional<Address> parse_portable(std::string_view text);

}  // namespace amphi::detail
