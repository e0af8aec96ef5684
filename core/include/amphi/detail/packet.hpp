// Packet, an encoded message with its envelope, both in one allocation.
#pragma once

#include <amphi/address.hpp>

#include <amphi/detail/layout.hpp>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>

namespace amphi::detail {

/// The high half hashes a type's name and version, the low half its fields.
using TypeId = std::uint64_t;
/// Unique among one agent's calls, across its restarts too. Never 0.
using CallId = std::uint64_t;

enum class PacketKind : std::uint8_t {
  message,
  request,
  reply,
  failure,  ///< Ends a call in place of a reply.
  lost,     ///< Says that `from` was gone when something was sent to it.
  broken,   ///< Says the same, and also ends every open call to `from`.
};

struct Packet {
  Packet* next = nullptr;  ///< The next packet in the queue that holds this one.
  TypeId type = 0;
  Address from;
  Address to;
  CallId call = 0;             ///< Joins a request to its reply or failure.
  std::uint64_t trace_id = 0;  ///< Tells a one-way message from its sender's others, in a traced run only.
  double time = 0;             ///< When it entered the queue that holds it.
  std::uint64_t order = 0;     ///< Its place among all that have entered that queue.
  std::uint64_t ballast = 0;   ///< The bytes of Ballast that count for its size but are not stored.
  std::uint32_t size = 0;      ///< The bytes of the payload, which follows this header.
  PacketKind kind = PacketKind::message;
  Layout layout = native_layout;  ///< That of the machine that wrote the payload.
  /// The bytes at the end of the payload that are no part of the value, but its writer's schema. They are added
  /// on arrival, and only where a type that evolves needs them.
  std::uint16_t schema_size = 0;

  std::byte* payload() { return reinterpret_cast<std::byte*>(this + 1); }
  const std::byte* payload() const { return reinterpret_cast<const std::byte*>(this + 1); }
  std::uint64_t weight() const { return size + ballast; }
  bool ends_call() const { return kind == PacketKind::reply || kind == PacketKind::failure; }
};

struct FreePacket {
  void operator()(Packet* packet) const { std::free(packet); }
};
using PacketPtr = std::unique_ptr<Packet, FreePacket>;

/// An empty packet with room for `capacity` bytes of payload.
PacketPtr make_packet(std::size_t capacity);

}  // namespace amphi::detail
