// What an agent is told when it loses a peer: its open calls fail, and `on_lost` is due. Each mode finds out in
// its own way that a loss has happened.
#pragma once

#include <span>

#include "core/message/packets.hpp"

namespace amphi::detail {

// These are told of a loss:
// - the sender of something that a peer leaves unread or unanswered, because it has ended or is down;
// - everybody who has exchanged a message with a peer that crashes;
// - both ends of a connection that is reset;
// - those who have sent to a host without power, when the host is back;
// - the sender of data that could not move for --stall, and also its receiver if that has a call open to it.

/// Gives `send` each packet that `told` gets, in order. `open_calls` are its calls to the peer that the loss
/// cuts.
template <class Send>
void tell_of_loss(Address peer, Address told, std::span<const CallId> open_calls, const Send& send) {
  for (const CallId call : open_calls) send(make_failure(peer, told, call, {}));
  send(make_lost(peer, told));
}

/// The same as one packet, for a sender that does not know the open calls. The Inbox that gets it adds them.
inline PacketPtr make_loss_notice(Address peer, Address told) {
  PacketPtr notice = make_lost(peer, told);
  notice->kind = PacketKind::broken;
  return notice;
}

/// A notice is outdated if the peer has been heard from since. It is still told, but the next loss is then
/// news. A notice belongs to no call, so that field holds the mark.
inline void mark_outdated(Packet& notice) { notice.call = 1; }
inline bool is_outdated(const Packet& packet) { return packet.kind == PacketKind::lost && packet.call != 0; }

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
  tell_of_loss(packet.to, packet.from, call_opened_by(packet), send);
}

}  // namespace amphi::detail
