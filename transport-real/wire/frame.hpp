// The frames that a connection carries after its handshake. docs/wire.md describes their format.
#pragma once

#include <boost/endian/conversion.hpp>

#include <optional>
#include <span>

#include "core/message/packets.hpp"
#include "core/support/limits.hpp"

namespace amphi::real {

using detail::Packet;
using detail::PacketKind;
using detail::PacketPtr;

using Bytes = std::span<const std::byte>;

/// The number of a node, which is one process of a run.
using NodeId = std::uint32_t;

/// What one node tells another about their connection. It travels as a frame without a payload.
struct Signal {
  enum class Kind : std::uint8_t {
    /// The sender will send its packets on this connection. `number` is the connection's serial number, and the
    /// sender's connections with lower ones are no longer valid. Repeated, it asks for an ack.
    open = 16,
    /// The sender has read `number` packets on this connection.
    ack = 17,
    /// The sender is ending by itself, so the end of the connection is not a fault.
    goodbye = 18,
    /// The sender has dropped a message, because its program has no type whose id is `number`.
    unknown_type = 19,

    // These exist only between open nodes.

    /// The sender will send no more packets on this connection, unless it is told to `stay`.
    finish = 20,
    /// The sender still needs the connection.
    stay = 21,
    /// The sender is about to stop, so a visitor should `finish`, and dial again for its next packet.
    stopping = 22,
  };

  Kind kind;
  std::uint64_t number = 0;
};

/// Frames of both sorts are held in a Packet. Only these two functions know where a signal's fields go in it.
PacketPtr frame_of(Signal signal);
/// Empty if the frame is a packet between agents.
inline std::optional<Signal> signal_in(const Packet& frame) {
  if (frame.kind <= PacketKind::broken) return std::nullopt;
  return Signal{static_cast<Signal::Kind>(frame.kind), frame.call};
}

/// Writes a number of a header, which is little-endian on every machine. Payloads keep their sender's layout.
template <class Number>
void put_number(std::byte* at, Number number) {
  boost::endian::endian_store<Number, sizeof(Number), boost::endian::order::little>(
      reinterpret_cast<unsigned char*>(at), number);
}

template <class Number>
Number get_number(const std::byte* at) {
  return boost::endian::endian_load<Number, sizeof(Number), boost::endian::order::little>(
      reinterpret_cast<const unsigned char*>(at));
}

void write_header(const Packet& packet, std::byte* header);
/// Returns a packet with room for its payload. Throws Error if the header is not valid.
PacketPtr read_header(const std::byte* header, std::size_t max_payload_bytes = limits::max_message_bytes);

}  // namespace amphi::real
