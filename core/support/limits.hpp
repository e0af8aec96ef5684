// The limits that a program or its input can meet. docs/limits.md states them for users.
#pragma once

#include <cstddef>
#include <cstdint>

namespace amphi::limits {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;

// Input
inline constexpr std::size_t max_file_bytes = 1024 * mebibyte;
/// Also holds for a row of a table, and for an XML tag with its attributes.
inline constexpr std::size_t max_line_bytes = mebibyte;
inline constexpr std::size_t max_columns = 20'000;
inline constexpr int max_title_lines = 100;
inline constexpr int max_xml_depth = 1000;
inline constexpr int max_streamed_lines = 2'000'000'000;
inline constexpr std::uint32_t max_agents = 100'000'000;

// Messages
inline constexpr std::size_t max_message_bytes = 1024 * mebibyte;
/// What the containers of a message of this size may take in memory.
constexpr std::uint64_t max_decoded_bytes(std::uint64_t message_bytes) {
  return 64 * mebibyte + 64 * message_bytes;
}
/// The schema of a type that is read by name in another process.
inline constexpr std::size_t max_schema_bytes = 65'535;
inline constexpr int max_schema_depth = 256;
/// What a process keeps of the schemas that came over one connection.
inline constexpr std::size_t max_peer_schema_bytes = mebibyte / 4;
/// The earlier versions of a type that are tried for a value that came without a schema.
inline constexpr std::size_t max_earlier_versions = 16'384;
/// A message as JSON.
inline constexpr std::size_t max_json_bytes = 16 * mebibyte;
inline constexpr int max_json_depth = 1000;
inline constexpr double max_ballast_bytes = 1e15;
/// `send` blocks while a connection has more than this unsent.
inline constexpr std::size_t max_unsent_bytes = 64 * mebibyte;
/// In `run`, a busy agent that has this much unread is sent no more until it next waits.
inline constexpr std::size_t max_unread_bytes_while_busy = 64 * mebibyte;
/// In `run`, an agent that leaves this much unread ends the run.
inline constexpr std::uint64_t max_unread_bytes = std::uint64_t{4096} * mebibyte;
/// A connection whose data is stuck this long breaks, unless --stall says otherwise.
inline constexpr double default_stall_seconds = 30;

// Open networks
inline constexpr std::size_t max_open_connections = 65'536;
inline constexpr std::size_t max_open_handshakes = 8192;
/// The address book forgets past these two: of what it was only told, and of what the program has used.
inline constexpr std::size_t max_heard_addresses = 16'384;
inline constexpr std::size_t max_used_addresses = 65'536;
inline constexpr std::size_t max_records_per_packet = 256;
/// A busy agent is sent no more by a peer that has this much unread there, so that others get their turn.
inline constexpr std::size_t unread_share_packets = 1024;
inline constexpr std::size_t unread_share_bytes = 16 * mebibyte;
/// How many peers that are gone an agent remembers, as closed or as losses that it has no handler for.
inline constexpr std::size_t max_remembered_peers = 4096;
// Under --public, a peer that passes one of these is dropped.
inline constexpr std::size_t max_public_message_bytes = 64 * mebibyte;
inline constexpr std::size_t max_public_agents_per_peer = 4096;
inline constexpr double max_public_stuck_seconds = 2;
/// These two are for all peers together, and the one that has the most is dropped.
inline constexpr std::size_t max_public_queued_bytes = 256 * mebibyte;
inline constexpr std::size_t max_public_unread_bytes = 128 * mebibyte;

// Storage
/// A key and its value together. SQLite takes a row of 10^9 bytes.
inline constexpr std::size_t max_stored_bytes = 999'999'000;

// Agents
inline constexpr std::size_t stack_bytes = 8 * mebibyte;
/// If an agent catches the exception that kills it this many times, Amphi gives up on unwinding its stack.
inline constexpr int max_unwind_attempts = 16;

}  // namespace amphi::limits
