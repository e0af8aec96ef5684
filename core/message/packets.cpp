// Builds failures, notices of loss and copies of packets.
#include "core/message/packets.hpp"

namespace amphi::detail {

std::string cause_of(const CallFailure& failure, std::string_view request) {
  if (failure.kind == CallFailure::Kind::no_handler) return fmt::format("there is no handler for {}", request);
  if (failure.kind == CallFailure::Kind::other_schema)
    return fmt::format("{} has other fields at the receiver; give the changed type a new version", request);
  return failure.cause;
}

PacketPtr make_failure(Address callee, Address caller, CallId call, const CallFailure& failure) {
  PacketPtr packet = encode(failure);
  packet->kind = PacketKind::failure;
  packet->from = callee;
  packet->to = caller;
  packet->call = call;
  return packet;
}

PacketPtr make_lost(Address gone, Address told) {
  PacketPtr packet = make_packet(0);
  packet->kind = PacketKind::lost;
  packet->from = gone;
  packet->to = told;
  return packet;
}

PacketPtr copy_of(const Packet& packet) {
  PacketPtr copy = make_packet(packet.size);
  *copy = packet;
  std::memcpy(copy->payload(), packet.payload(), packet.size);
  return copy;
}

}  // namespace amphi::detail
