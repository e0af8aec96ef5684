// What an agent does only in an open network, where peers come and go without end and may mean harm.
#include "core/lifecycle/loss.hpp"
#include "transport-real/node/node.hpp"

namespace amphi::real {

bool RealAgent::deliver_from_network(PacketPtr packet, double now) {
  if (packet->kind == PacketKind::lost && !is_in_touch_with(packet->from)) return true;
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

void RealAgent::lose_if_in_touch(Address peer, bool is_told) {
  const bool was_in_touch = remove_contact(peer);
  if (!may_read(state_)) return;
  // Without a handler, the notices would pile up for ever.
  if (was_in_touch && is_told && (watches_for_losses_ || ++unheeded_losses_ <= limits::max_remembered_peers)) {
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

void RealAgent::note_nonsense(Address peer) {
  const Lock lock(node_.mutex());
  if (node_.open() == nullptr || !node_.open()->mesh().is_public()) return;
  discard_unread({peer});
  node_.open()->mesh().expel(peer, "it sent a message that cannot be decoded");
}

}  // namespace amphi::real
