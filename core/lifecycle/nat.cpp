// Reads the property `nat` of each agent, and keeps the table of open connections.
#include "core/lifecycle/nat.hpp"

#include "core/support/text.hpp"

namespace amphi::detail {

std::unique_ptr<const Nat> Nat::of(const Deployment& deployment) {
  std::unique_ptr<Nat> nat;
  for (AgentId agent = 0; agent < deployment.size(); ++agent) {
    const std::optional<std::string> value = deployment.property_of(deployment.identity(agent), "nat");
    if (!value || !equal_ignoring_case(trim(*value), "true")) continue;
    if (!nat) nat = std::make_unique<Nat>();
    nat->is_hidden_.resize(deployment.size());
    nat->is_hidden_[agent] = true;
  }
  return nat;
}

PacketPtr make_hang_up(Address from, Address to) {
  PacketPtr notice = make_lost(from, to);
  notice->type = 1;
  return notice;
}

bool NatConnections::note_arrival(const Packet& packet) {
  if (!nat_.parts(packet.to, packet.from)) return !is_hang_up(packet);
  if (is_traffic(packet)) {
    ends_.emplace(packet.from, packet.to);
    ends_.emplace(packet.to, packet.from);
  } else {
    close(packet.from, packet.to);
  }
  return !is_hang_up(packet);
}

void NatConnections::close(Address one, Address other) {
  ends_.erase({one, other});
  ends_.erase({other, one});
}

void NatConnections::close_all_of(Address agent) {
  auto end = ends_.lower_bound({agent, Addressing::from_bits(0)});
  for (; end != ends_.end() && end->first == agent; end = ends_.erase(end)) ends_.erase({end->second, agent});
}

}  // namespace amphi::detail
