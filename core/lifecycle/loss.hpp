// What an agent is told when it loses a peer: whether its open calls fail, and that `on_lost` is due. Each mode
// finds out in its own way that a loss has happened, and names its cause. What follows is decided here.
#pragma once

#include <span>

#include "core/message/packets.hpp"

namespace amphi::detail {

enum class Loss : std::uint8_t {
  peer_not_there,    ///< The peer has ended, is down or never was, and leaves something unread or unanswered.
  peer_crashed,      ///< Everybody who has exchanged a message with it since it started is told.
  connection_broke,  ///< The connection was reset, or the peer's process died. Both ends are told.
  host_came_back,    ///< The peer's host has power again. Those who sent to it meanwhile are told.
  data_stalled,      ///< Data could not move for --stall. Its sender is told.
};

/// A call fails only on word from the other side. After a silence it still ends by its timeout.
constexpr bool ends_open_calls(Loss loss) { return loss != Loss::host_came_back && loss != Loss::data_stalled; }

/// Gives `send` each packet that `told` gets, in order. `open_calls` are its calls to the peer that the loss
/// cuts.
template <class Send>
void tell_of_loss(Loss loss, Address peer, Address told, std::span<const CallId> open_calls, const Send& send) {
  if (ends_open_calls(loss)) {
    for (const CallId call : open_calls) send(make_failure(peer, told, call, {}));
  }
  send(make_lost(peer, told));
}

/// The same as one packet, for a sender that does not know the open calls. The Inbox that gets it adds them.
inline PacketPtr make_loss_notice(Loss loss, Address peer, Address told) {
  PacketPtr notice = make_lost(peer, told);
  if (ends_open_calls(loss)) notice->kind = PacketKind::broken;
  return notice;
}

/// These two give the packet's call as a list of one, or else an empty list.
inline std::span<const CallId> call_opened_by(const Packet& packet) {
  return {&packet.call, packet.kind == PacketKind::request ? 1U : 0U};
}
inline std::span<const CallId> call_ended_by(const Packet& packet) {
  return {&packet.call, packet.ends_call() ? 1U : 0U};
}

/// Gives `send` what the sender gets back for a packet that nobody will ever read. A reply or a notice gets
/// nothing back.
template <class Send>
void bounce(const Packet& packet, const Send& send) {
  if (packet.kind != PacketKind::message && packet.kind != PacketKind::request) return;
  tell_of_loss(Loss::peer_not_there, packet.to, packet.from, call_opened_by(packet), send);
}

}  // namespace amphi::detail
