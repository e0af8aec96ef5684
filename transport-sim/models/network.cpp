#include "transport-sim/models/network.hpp"

#include <cmath>

namespace amphi::sim {
namespace {

bool is_sound(const TransferPlan& plan) {
  return std::isfinite(plan.start + plan.work + plan.weight + plan.reverse_load) && plan.work >= 0 &&
         plan.weight > 0 && plan.max_rate > 0 && plan.reverse_load >= 0;
}

}  // namespace

Network::Network(const Platform& platform, Settings settings, Listener& listener)
    : platform_(platform),
      settings_(std::move(settings)),
      listener_(listener),
      memory_(settings_.model.timing->memory()),
      random_(settings_.seed),
      share_(settings_.model.sharing) {}

std::uint64_t Network::send(Endpoint from, Endpoint to, detail::PacketPtr packet, double now) {
  const auto [entry, is_new] = slots_.try_emplace(key_of(from.agent, to.agent));
  if (is_new) entry.value() = connections_.acquire();
  const std::uint32_t slot = entry->second;
  Connection& connection = connections_[slot];
  packet->time = now;
  packet->order = packets_sent_++;
  connection.unsent_bytes += weight_of(*packet);
  connection.packets.push(std::move(packet));
  if (is_new) {
    connection.from = from;
    connection.to = to;
    connection.path.trace(platform_, conditions_, from.host, to.host);
    plan_first_packet(slot, now);
  }
  return connection.unsent_bytes;
}

std::uint64_t Network::unsent_bytes(std::uint32_t from, std::uint32_t to) const {
  const auto found = slots_.find(key_of(from, to));
  return found != slots_.end() ? connections_[found->second].unsent_bytes : 0;
}

void Network::plan_first_packet(std::uint32_t slot, double now) {
  Connection& connection = connections_[slot];
  if (!connection.path.is_open()) {
    connection.plan.weight = 0;  // To be planned when the path opens.
    stall(slot, now);
    return;
  }
  const detail::Packet& packet = *connection.packets.front();
  Transfer transfer{.bytes = static_cast<double>(weight_of(packet)), .sent = packet.time, .now = now};
  connection.path.describe(transfer);
  if (settings_.jitter > 0)
    transfer.sent += random_.exponential(settings_.jitter * std::max(transfer.latency, 1e-6));
  if (memory_.is_kept()) memory_.recall(connection.key(), transfer);

  TransferPlan& plan = connection.plan = settings_.model.timing->plan(transfer);
  if (!is_sound(plan))
    throw Error("the network model planned a transfer with a negative, zero or infinite value");
  plan.start = std::max(plan.start, now);
  if (memory_.is_kept()) memory_.remember(connection.key(), plan.start, plan.state, now);
  connection.phase = Phase::waiting;
  set_due(slot, plan.start);
}

void Network::start_moving(std::uint32_t slot, double now) {
  Connection& connection = connections_[slot];
  TransferPlan& plan = connection.plan;
  connection.phase = Phase::moving;
  connection.rate = 0;
  plan.start = now;
  connection.path.list_loads(plan.reverse_load, loads_);
  share_.add(slot, loads_, plan.weight, std::min(plan.max_rate, connection.path.bandwidth()));
  due_.remove(slot);
}

/// What is due at one time happens in the order in which it was sent.
void Network::set_due(std::uint32_t slot, double time) {
  due_.set(slot, time, static_cast<std::uint32_t>(connections_[slot].packets.front()->order));
}

void Network::stall(std::uint32_t slot, double now) {
  connections_[slot].phase = Phase::stalled;
  set_due(slot, now + settings_.max_stall);
}

void Network::account_for_progress(Connection& connection, double now) {
  TransferPlan& plan = connection.plan;
  plan.work = std::max(plan.work - connection.rate * (now - plan.start), 0.0);
  plan.start = now;
}

double Network::next_time(double now) {
  for (const FlowId slot : share_.solve()) {
    Connection& connection = connections_[slot];
    account_for_progress(connection, now);
    connection.rate = share_.rate(slot);
    set_due(slot, connection.plan.work > 0 ? now + connection.plan.work / connection.rate : now);
  }
  return due_.first_time();
}

void Network::advance(double now) {
  while (due_.first_time() <= now) {
    const std::uint32_t slot = due_.first_id();
    Connection& connection = connections_[slot];
    if (connection.phase == Phase::moving) {
      share_.remove(slot);
      finish_first_packet(slot, now);
    } else if (connection.phase == Phase::stalled) {
      memory_.forget(connection.key());
      close(slot);
      listener_.gave_up(connection.from, connection.to);
    } else if (connection.plan.work == 0 || std::isinf(connection.path.bandwidth())) {
      finish_first_packet(slot, now);
    } else {
      start_moving(slot, now);
    }
  }
}

void Network::finish_first_packet(std::uint32_t slot, double now) {
  Connection& connection = connections_[slot];
  if (memory_.is_kept()) memory_.remember(connection.key(), now, connection.plan.state, now);
  detail::PacketPtr packet = connection.packets.pop();
  connection.unsent_bytes -= weight_of(*packet);
  connection.phase = Phase::waiting;
  if (connection.packets.empty()) {
    close(slot);
  } else {
    plan_first_packet(slot, now);
  }
  listener_.arrived(connection.from, connection.to, std::move(packet), connection.unsent_bytes);
}

void Network::close(std::uint32_t slot) {
  Connection& connection = connections_[slot];
  if (connection.phase == Phase::moving) share_.remove(slot);
  connection.phase = Phase::unused;
  connection.packets.clear();
  connection.unsent_bytes = 0;
  due_.remove(slot);
  slots_.erase(connection.key());
  connections_.release(slot);
}

void Network::alter(const std::function<void(Conditions&)>& change, std::optional<LinkId> link, double now) {
  change(conditions_);
  // All flows leave a link before any comes back, so that they agree on its new capacity.
  std::vector<std::uint32_t> touched;
  for (std::uint32_t slot = 0; slot < connections_.size(); ++slot) {
    Connection& connection = connections_[slot];
    if (connection.phase == Phase::unused || (link && !connection.path.crosses(*link))) continue;
    touched.push_back(slot);
    if (connection.phase != Phase::moving) continue;
    account_for_progress(connection, now);
    share_.remove(slot);
    connection.phase = Phase::waiting;
  }
  for (const std::uint32_t slot : touched) {
    Connection& connection = connections_[slot];
    connection.path.trace(platform_, conditions_, connection.from.host, connection.to.host);
    if (!connection.path.is_open()) {
      if (connection.phase != Phase::stalled) stall(slot, now);
    } else if (connection.plan.weight == 0) {
      connection.packets.front()->time = now;
      plan_first_packet(slot, now);
    } else {
      connection.phase = Phase::waiting;
      set_due(slot, std::max(connection.plan.start, now));
    }
  }
}

std::vector<std::pair<Network::Endpoint, Network::Endpoint>> Network::drop(
    const std::function<bool(Endpoint, Endpoint)>& is_doomed) {
  std::vector<std::pair<Endpoint, Endpoint>> dropped;
  for (std::uint32_t slot = 0; slot < connections_.size(); ++slot) {
    const Connection& connection = connections_[slot];
    if (connection.phase == Phase::unused || !is_doomed(connection.from, connection.to)) continue;
    dropped.emplace_back(connection.from, connection.to);
    close(slot);
  }
  return dropped;
}

}  // namespace amphi::sim
