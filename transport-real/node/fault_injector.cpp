// Passes each order to the agents and to the stalled data, and keeps a timer for the next break.
#include "transport-real/node/fault_injector.hpp"

#include "core/lifecycle/loss.hpp"
#include "transport-real/node/node.hpp"

namespace amphi::real {

FaultInjector::FaultInjector(Node& node)
    : node_(node),
      stalled_data_(node.context().deployment, node.settings().max_stall, *this),
      hidden_agents_(detail::Nat::of(node.context().deployment)) {
  if (hidden_agents_) nat_.emplace(*hidden_agents_);
}

void FaultInjector::apply(const FaultOrders& orders) {
  if (orders.partition) stalled_data_.partition(*orders.partition);
  for (const detail::HostId host : orders.hosts_off) {
    stalled_data_.power_off(host);
    node_.for_each_agent([host](RealAgent& agent) {
      if (agent.identity().host == host) agent.power_off();
    });
  }
  for (const detail::HostId host : orders.hosts_on) stalled_data_.power_on(host);
  for (const Address victim : orders.crashes) {
    RealAgent* const agent = node_.find(victim);
    if (agent == nullptr || agent->state() == RealAgent::State::returned) continue;
    stalled_data_.crash(victim);
    agent->crash();
  }
  for (const Address address : orders.stops) {
    if (RealAgent* agent = node_.find(address)) agent->request_stop();
  }
  for (const auto& [address, life] : orders.restarts) {
    if (nat_) nat_->close_all_of(address);
    if (RealAgent* agent = node_.find(address)) agent->start(life);
  }
  node_.made_room();
}

void FaultInjector::apply(const StalledConnection& connection) {
  if (nat_) nat_->close(connection.sender, connection.receiver);
  RealAgent* const receiver = node_.find(connection.receiver);
  if (receiver == nullptr || !receiver->has_call_open_to(connection.sender)) return;
  stalled_data_.break_receivers_end({connection.sender, connection.receiver});
  node_.made_room();
}

std::uint64_t FaultInjector::hold(PacketPtr packet) {
  const Packet& held = *packet;
  const std::uint64_t bytes = stalled_data_.hold(held, std::move(packet), node_.now());
  watch_for_break();
  return bytes;
}

std::uint64_t FaultInjector::held_bytes(Address from, Address to) const {
  const auto found = stalled_data_.connections().find({from, to});
  return found != stalled_data_.connections().end() ? found->second.bytes : 0;
}

void FaultInjector::watch_for_break() {
  if (stalled_data_.next_break() == detail::never || std::exchange(is_watching_, true)) return;
  node_.reactor().after(stalled_data_.next_break() - node_.now(), [this] {
    is_watching_ = false;
    stalled_data_.break_what_is_due(node_.now());
    node_.made_room();
    watch_for_break();
  });
}

/// Waiting for the others would only add --stall of real time to the run.
bool FaultInjector::is_awaited() const {
  return std::ranges::any_of(stalled_data_.connections(), [this](const auto& entry) {
    const auto& [ends, connection] = entry;
    const RealAgent* const sender = node_.find(ends.first);
    if (connection.holds_traffic && (sender == nullptr || sender->has_thread())) return true;
    const auto may_end_call = [](const PacketPtr& packet) {
      return packet->kind >= PacketKind::reply && !is_hang_up(*packet);
    };
    return has_power(ends.second) && std::ranges::any_of(connection.items, may_end_call);
  });
}

void FaultInjector::release(PacketPtr packet) {
  RealAgent* const sender = node_.find(packet->from);
  if (sender != nullptr && is_traffic(*packet)) sender->add_contact(packet->to);
  node_.count_change();
  node_.route(std::move(packet));
}

void FaultInjector::tell(Address told, Address peer) {
  node_.count_change();
  if (RealAgent* agent = node_.find(told)) {
    agent->lose(peer);
  } else {
    node_.forward(detail::make_loss_notice(peer, told));
  }
}

void FaultInjector::broke(StalledData::Ends ends) {
  node_.count_change();
  if (nat_) nat_->close(ends.first, ends.second);
  node_.coordinator().stalled({ends.first, ends.second});
}

}  // namespace amphi::real
