// What an agent does only in an open network, where peers come and go without end and may mean harm.
#include "core/lifecycle/loss.hpp"
#include "transport-real/node/node.hpp"

namespace amphi::real {

bool RealAgent::deliver_from_network(PacketPtr packet, double now) {
  if (packet->kind == PacketKind::broken) {
    lose_if_in_touch(packet->from, true);
    return true;
  }
  if (packet->kind == PacketKind::lost && !(is_in_touch_with(packet->from) && make_room_for_loss()))
    return true;
  const bool is_over_share = may_read(state_) && shares_.add(*packet);
  const bool wants_more = deliver(std::move(packet), now);
  const bool holds_back = is_over_share && can_hold_back();
  holds_up_a_share_ |= holds_back;
  return wants_more && !holds_back;
}

void RealAgent::discard_unread(std::vector<Address> senders) {
  std::ranges::sort(senders);
  const auto is_unwanted = [&](const Packet& packet) {
    return std::ranges::binary_search(senders, packet.from);
  };
  for (detail::PacketQueue discarded = inbox_.discard(is_unwanted); !discarded.empty();)
    shares_.remove(*discarded.pop());
  release_congestion();
}

/// Notices that the agent does not read would pile up for ever.
bool RealAgent::make_room_for_loss() {
  return watches_for_losses_ ? inbox_.bytes() < limits::max_unread_bytes / 8
                             : ++unheeded_losses_ <= limits::max_remembered_peers;
}

void RealAgent::lose_if_in_touch(Address peer, bool is_told) {
  const bool was_in_touch = remove_contact(peer);
  if (!may_read(state_)) return;
  if (was_in_touch && is_told && make_room_for_loss()) {
    lose(peer);
    return;
  }
  for (const detail::CallId call : inbox_.calls_to(peer))
    put_in_inbox(detail::make_failure(peer, identity_.address, call, {}), node_.now());
}

void RealAgent::disconnect(Address peer) {
  const Lock lock(node_.mutex());
  if (node_.open() != nullptr && detail::Addressing::is_portable(peer)) remove_contact(peer);
}

/// A stranger that asks for more than it reads could otherwise make the agent wait for as long as it liked.
bool RealAgent::drop_if_asking(Address peer) {
  const bool is_public = node_.open() != nullptr && node_.open()->mesh().is_public();
  if (!is_public || peer != asker_ || !node_.open()->mesh().is_connected_to(peer)) return false;
  discard_unread({peer});
  node_.open()->mesh().expel(peer, "it does not read what it asks for");
  return true;
}

void RealAgent::note_nonsense(Address peer) {
  const Lock lock(node_.mutex());
  if (node_.open() == nullptr || !node_.open()->mesh().is_public()) return;
  discard_unread({peer});
  node_.open()->mesh().expel(peer, "it sent a message that cannot be decoded");
}

}  // namespace amphi::real
