// The byte offsets of a frame's header, and the checks on a header that has been received.
#include "transport-real/wire/frame.hpp"

#include "core/message/addressing.hpp"

namespace amphi::real {

using detail::Addressing;

PacketPtr frame_of(Signal signal) {
  PacketPtr frame = detail::make_packet(0);
  frame->kind = static_cast<PacketKind>(signal.kind);
  frame->call = signal.number;
  return frame;
}

void write_header(const Packet& packet, std::byte* header) {
  put_number(header, packet.size);
  put_number(header + 4, static_cast<std::uint32_t>(packet.kind));
  put_number(header + 8, packet.type);
  put_number(header + 16, Addressing::bits(packet.from));
  put_number(header + 24, Addressing::bits(packet.to));
  put_number(header + 32, packet.kind == PacketKind::message ? packet.trace_id : packet.call);
  put_number(header + 40, packet.ballast);
}

PacketPtr read_header(const std::byte* header, std::size_t max_payload_bytes) {
  const auto size = get_number<std::uint32_t>(header);
  const auto kind = get_number<std::uint32_t>(header + 4);
  const auto is_between = [kind](auto low, auto high) {
    return kind >= static_cast<std::uint32_t>(low) && kind <= static_cast<std::uint32_t>(high);
  };
  if (!is_between(PacketKind::message, PacketKind::broken) &&
      !is_between(Signal::Kind::open, Signal::Kind::stopping)) {
    throw Error(fmt::format("a frame is of the unknown kind {}", kind));
  }
  if (size > max_payload_bytes) throw Error(fmt::format("a frame of {} bytes is over the limit", size));

  PacketPtr packet = detail::make_packet(size);
  packet->size = size;
  packet->kind = static_cast<PacketKind>(kind);
  packet->type = get_number<std::uint64_t>(header + 8);
  packet->from = Addressing::from_bits(get_number<std::uint64_t>(header + 16));
  packet->to = Addressing::from_bits(get_number<std::uint64_t>(header + 24));
  (packet->kind == PacketKind::message ? packet->trace_id : packet->call) =
      get_number<std::uint64_t>(header + 32);
  packet->ballast = get_number<std::uint64_t>(header + 40);
  return packet;
}

}  // namespace amphi::real
