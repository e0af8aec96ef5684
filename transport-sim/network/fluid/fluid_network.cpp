// Takes the first packet of each connection through its wait and its flow, and leaves the rates to FairShare.
#include "transport-sim/network/fluid/fluid_network.hpp"

#include <amphi/random.hpp>

#include <cmath>

#include "core/support/prefetch.hpp"
#include "transport-sim/network/fluid/connection_index.hpp"
#include "transport-sim/network/fluid/connection_memory.hpp"
#include "transport-sim/network/fluid/link_meter.hpp"

namespace amphi::sim {
namespace {

bool is_sound(const TransferPlan& plan) {
  return std::isfinite(plan.start + plan.work + plan.weight + plan.reverse_load) && plan.work >= 0 &&
         plan.weight > 0 && plan.max_rate > 0 && plan.reverse_load >= 0 && plan.state_lifetime >= 0;
}

class FluidNetwork final : public Network {
 public:
  FluidNetwork(std::shared_ptr<const NetworkModel> model, SharingRule sharing, const Platform& platform,
               const Settings& settings, Listener& listener)
      : model_(std::move(model)),
        platform_(platform),
        settings_(settings),
        listener_(listener),
        memory_(model_->memory()),
        random_(settings.seed),
        share_(due_, sharing) {}

  std::uint64_t send(Endpoint from, Endpoint to, detail::PacketPtr packet, double now) override;
  std::uint64_t unsent_bytes(std::uint32_t from, std::uint32_t to) const override;
  bool is_cut(HostId from, HostId to) const override;
  std::size_t connections_in_use() const override { return slots_.size(); }
  double next_time(double now) override;
  void advance(double now) override;
  void change_conditions(const std::function<void(Conditions&)>& change, Scope scope, double now) override;
  std::vector<Lost> drop(HostId host, const std::function<bool(Ends)>& should_drop, double now) override;
  void disconnect(std::uint32_t agent, std::uint32_t peer, double now) override {
    memory_.forget(agent, peer, now);
  }
  void disconnect_all(std::uint32_t agent) override { memory_.forget_agent(agent); }
  void watch_links(LinkReader reader) override;

 private:
  enum class Phase : std::uint8_t { unused, waiting, moving, stalled };

  /// One direction between two agents, for as long as it holds a packet.
  struct Connection {
    Phase phase = Phase::unused;
    bool is_planned = false;  ///< A packet that finds its path cut is planned when the path opens.
    Endpoint from{};
    Endpoint to{};
    detail::PacketQueue packets;
    std::uint64_t unsent_bytes = 0;
    TransferPlan plan;  ///< For the first packet. Its `work` is what was left when it last stood still.
    Path path;

    PairKey key() const { return key_of(from.agent, to.agent); }
    /// Of what is due at one time, what was sent first goes first.
    std::uint32_t rank() const { return static_cast<std::uint32_t>(packets.front()->order); }
  };

  std::uint64_t weight_of(const detail::Packet& packet) const {
    return packet.weight() + settings_.envelope_bytes;
  }
  bool is_crowded() const { return connections_in_use() > many_connections; }
  void plan_first_packet(std::uint32_t slot, double now);
  void start_moving(std::uint32_t slot, double now);
  void stop_moving(std::uint32_t slot, double now);
  void stall(std::uint32_t slot, double now);
  Lost lose(std::uint32_t slot, double now);
  void finish_first_packet(std::uint32_t slot, double now);
  void close(std::uint32_t slot, double now);
  std::vector<std::uint32_t> connections_in(Scope scope);
  void prefetch_next() const;
  void read_meter(double now);

  std::shared_ptr<const NetworkModel> model_;
  const Platform& platform_;
  Settings settings_;
  Listener& listener_;
  Conditions conditions_;
  ConnectionMemory memory_;
  Random random_;

  Slots<Connection> connections_;
  tsl::robin_map<PairKey, std::uint32_t, PairHash> slots_;
  ConnectionIndex index_;
  DueList due_;
  FairShare share_;  ///< A connection's slot is its flow's id.
  std::uint64_t packets_sent_ = 0;
  Demand demand_;  ///< Kept for its buffer.

  std::unique_ptr<LinkMeter> meter_;
  std::vector<FlowId> moved_;
};

std::uint64_t FluidNetwork::send(Endpoint from, Endpoint to, detail::PacketPtr packet, double now) {
  if (memory_.is_kept()) memory_.prefetch(from.agent, to.agent);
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
    if (index_.is_kept()) index_.add(slot, from.host, to.host, connection.path);
    plan_first_packet(slot, now);
  }
  return connection.unsent_bytes;
}

std::uint64_t FluidNetwork::unsent_bytes(std::uint32_t from, std::uint32_t to) const {
  const auto found = slots_.find(key_of(from, to));
  return found != slots_.end() ? connections_[found->second].unsent_bytes : 0;
}

/// Where there is no route at all, a send says so.
bool FluidNetwork::is_cut(HostId from, HostId to) const {
  if (!conditions_.cuts.joins(from, to)) return true;
  const auto has_cut_link = [this](HostId start, HostId end) {
    Route route;
    return platform_.find_route(start, end, route) && !conditions_.apply_to(route);
  };
  return !conditions_.links.empty() && (has_cut_link(from, to) || has_cut_link(to, from));
}

void FluidNetwork::plan_first_packet(std::uint32_t slot, double now) {
  Connection& connection = connections_[slot];
  connection.is_planned = connection.path.is_open();
  if (!connection.is_planned) {
    stall(slot, now);
    return;
  }
  const detail::Packet& packet = *connection.packets.front();
  Transfer transfer{.bytes = static_cast<double>(weight_of(packet)), .sent = packet.time, .now = now};
  connection.path.describe(transfer);
  if (settings_.jitter > 0)
    transfer.sent += random_.exponential(settings_.jitter * std::max(transfer.latency, 1e-6));
  if (memory_.is_kept()) memory_.recall(connection.from.agent, connection.to.agent, transfer);

  TransferPlan& plan = connection.plan = model_->plan(transfer);
  if (!is_sound(plan))
    throw Error("the network model planned a transfer with a negative, zero or infinite value");
  plan.start = std::max(plan.start, now);
  connection.phase = Phase::waiting;
  due_.set(slot, plan.start, connection.rank());
}

void FluidNetwork::start_moving(std::uint32_t slot, double now) {
  Connection& connection = connections_[slot];
  const TransferPlan& plan = connection.plan;
  connection.phase = Phase::moving;
  due_.remove(slot);
  connection.path.list_loads(plan.reverse_load, demand_.loads);
  demand_.work = plan.work;
  demand_.weight = plan.weight;
  demand_.cap = std::min(plan.max_rate, connection.path.bandwidth());
  demand_.rank = connection.rank();
  share_.add(slot, std::move(demand_), now);
}

void FluidNetwork::stop_moving(std::uint32_t slot, double now) {
  Connection& connection = connections_[slot];
  if (connection.phase != Phase::moving) return;
  connection.phase = Phase::waiting;
  connection.plan.work = share_.remove(slot, now);
  if (meter_) meter_->set_rate(slot, connection.path, 0);
}

void FluidNetwork::stall(std::uint32_t slot, double now) {
  Connection& connection = connections_[slot];
  connection.phase = Phase::stalled;
  due_.set(slot, now + settings_.max_stall, connection.rank());
}

Network::Lost FluidNetwork::lose(std::uint32_t slot, double now) {
  const Connection& connection = connections_[slot];
  const detail::Packet* traffic = connection.packets.front();
  while (traffic != nullptr && !is_traffic(*traffic)) traffic = traffic->next;
  const Lost lost{{connection.from, connection.to}, traffic != nullptr};
  close(slot, now);
  return lost;
}

double FluidNetwork::next_time(double now) {
  share_.solve();
  if (meter_) read_meter(now);
  return due_.first_time();
}

void FluidNetwork::watch_links(LinkReader reader) {
  meter_ = std::make_unique<LinkMeter>(std::move(reader));
  share_.list_moves_in(moved_);
}

void FluidNetwork::read_meter(double now) {
  for (const FlowId slot : moved_) {
    const Connection& connection = connections_[slot];
    if (connection.phase == Phase::moving) meter_->set_rate(slot, connection.path, share_.rate(slot));
  }
  moved_.clear();
  meter_->report(now);
}

void FluidNetwork::advance(double now) {
  while (due_.first_time() <= now) {
    const std::uint32_t slot = due_.first_id();
    Connection& connection = connections_[slot];
    if (connection.phase == Phase::moving) {
      stop_moving(slot, now);
      finish_first_packet(slot, now);
    } else if (connection.phase == Phase::stalled) {
      memory_.forget(connection.from.agent, connection.to.agent, now);
      listener_.gave_up(lose(slot, now));
    } else if (connection.plan.work == 0 || std::isinf(connection.path.bandwidth())) {
      finish_first_packet(slot, now);
    } else {
      if (is_crowded()) listener_.will_arrive(connection.to);
      start_moving(slot, now);
    }
  }
  if (is_crowded()) prefetch_next();
}

void FluidNetwork::prefetch_next() const {
  for (const Heap::Entry& soon : due_.front()) detail::prefetch(&connections_[soon.id], sizeof(Connection));
  if (due_.empty()) return;
  const Connection& next = connections_[due_.first_id()];
  detail::prefetch(next.packets.front(), sizeof(detail::Packet));
  for (const std::span<const Hop> hops : {next.path.there(), next.path.back()})
    detail::prefetch(hops.data(), hops.size_bytes());
}

void FluidNetwork::finish_first_packet(std::uint32_t slot, double now) {
  Connection& connection = connections_[slot];
  if (memory_.is_kept()) memory_.remember(connection.from.agent, connection.to.agent, connection.plan, now);
  detail::PacketPtr packet = connection.packets.pop();
  connection.unsent_bytes -= weight_of(*packet);
  connection.phase = Phase::waiting;
  if (connection.packets.empty()) {
    close(slot, now);
  } else {
    plan_first_packet(slot, now);
  }
  listener_.arrived(connection.from, connection.to, std::move(packet), connection.unsent_bytes);
}

void FluidNetwork::close(std::uint32_t slot, double now) {
  stop_moving(slot, now);
  Connection& connection = connections_[slot];
  connection.phase = Phase::unused;
  connection.packets.clear();
  connection.unsent_bytes = 0;
  due_.remove(slot);
  if (index_.is_kept()) index_.remove(slot, connection.from.host, connection.to.host, connection.path);
  slots_.erase(connection.key());
  connections_.release(slot);
}

std::vector<std::uint32_t> FluidNetwork::connections_in(Scope scope) {
  if (index_.knows(scope)) return index_.find(scope);
  std::vector<std::uint32_t> all;
  for (std::uint32_t slot = 0; slot < connections_.size(); ++slot) {
    if (connections_[slot].phase != Phase::unused) all.push_back(slot);
  }
  if (scope == Scope::everywhere()) return all;

  index_.learn(scope);
  for (const std::uint32_t slot : all) {
    const Connection& connection = connections_[slot];
    index_.add(slot, connection.from.host, connection.to.host, connection.path);
  }
  return index_.find(scope);
}

void FluidNetwork::change_conditions(const std::function<void(Conditions&)>& change, Scope scope, double now) {
  change(conditions_);
  const std::vector<std::uint32_t> touched = connections_in(scope);
  // All flows leave a link before any comes back, so that they agree on its new capacity.
  for (const std::uint32_t slot : touched) stop_moving(slot, now);
  for (const std::uint32_t slot : touched) {
    Connection& connection = connections_[slot];
    connection.path.trace(platform_, conditions_, connection.from.host, connection.to.host);
    if (!connection.path.is_open()) {
      if (connection.phase != Phase::stalled) stall(slot, now);
    } else if (!connection.is_planned) {
      connection.packets.front()->time = now;
      plan_first_packet(slot, now);
    } else {
      connection.phase = Phase::waiting;
      due_.set(slot, std::max(connection.plan.start, now), connection.rank());
    }
  }
}

std::vector<Network::Lost> FluidNetwork::drop(HostId host, const std::function<bool(Ends)>& should_drop,
                                              double now) {
  std::vector<Lost> dropped;
  for (const std::uint32_t slot : connections_in(Scope::of_host(host))) {
    const Connection& connection = connections_[slot];
    if (!should_drop({connection.from, connection.to})) continue;
    dropped.push_back(lose(slot, now));
  }
  return dropped;
}

}  // namespace

NetworkMaker fluid_network(std::shared_ptr<const NetworkModel> model, SharingRule sharing) {
  return [model = std::move(model), sharing](const Platform& platform, const Network::Settings& settings,
                                             Network::Listener& listener) {
    return std::make_unique<FluidNetwork>(model, sharing, platform, settings, listener);
  };
}

}  // namespace amphi::sim
