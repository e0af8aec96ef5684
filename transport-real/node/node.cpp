// Routes each packet to an agent of this process or to the mesh, and keeps the counts that the launcher asks
// for.
#include "transport-real/node/node.hpp"

#include "core/agent/open_calls.hpp"
#include "core/lifecycle/loss.hpp"
#include "transport-real/node/agent_thread.hpp"

namespace amphi::real {

using detail::Addressing;

constexpr double slow_start_seconds = 10;

/// Agents write to the result sink without the lock, which the coordinator needs.
class Node::LockedResultSink final : public detail::ResultSink {
 public:
  LockedResultSink(std::mutex& mutex, ResultSink& inner) : mutex_(mutex), inner_(inner) {}

  void log(double time, std::string line) override { locked(&ResultSink::log, time, std::move(line)); }
  void record(std::string_view name, double value) override { locked(&ResultSink::record, name, value); }
  void sometimes(std::string_view name, bool held) override { locked(&ResultSink::sometimes, name, held); }
  void announce(PacketPtr event) override { locked(&ResultSink::announce, std::move(event)); }
  void fail(detail::Failure failure) override { locked(&ResultSink::fail, std::move(failure)); }

 private:
  template <class Method, class... Args>
  void locked(Method method, Args&&... args) {
    const Lock lock(mutex_);
    (inner_.*method)(std::forward<Args>(args)...);
  }

  std::mutex& mutex_;
  ResultSink& inner_;
};

Node::Node(Reactor& reactor, const detail::Deployment& deployment, NodeSettings settings, Membership membership,
           Coordinator& coordinator)
    : reactor_(reactor),
      settings_(std::move(settings)),
      self_(membership.self),
      node_of_agent_(std::move(membership.node_of_agent)),
      coordinator_(coordinator),
      results_(std::make_unique<LockedResultSink>(reactor.mutex(), coordinator)),
      context_{deployment, *results_, settings_.seed, settings_.log_level,
               membership.peers_may_be_late ? random_number() >> 2 : 0},
      mesh_(reactor,
            {self_, std::ranges::max(node_of_agent_) + 1, std::move(membership.credentials), settings_.tls,
             settings_.max_stall, membership.peers_may_be_late},
            *this) {
  if (settings_.traces) context_.tracer = &tracer_.emplace([this] { return has_begun() ? run_time() : 0; });
  context_.nat = faults_.hidden_agents();
  if (membership.owns_process) {
    keep_freed_memory();
    name_agents_that_crash();
  }
  reactor.set_spinning(settings_.spins);
  for (detail::AgentId agent = 0; agent < deployment.size(); ++agent) {
    if (node_of_agent_[agent] != self_) continue;
    detail::Identity identity = deployment.identity(agent);
    identity.address = deployment.address_of(identity);
    add(identity, std::nullopt);
  }
  if (membership.open) open_ = std::make_unique<OpenNetwork>(*this, std::move(*membership.open));
}

Node::~Node() = default;

RealAgent& Node::add(const detail::Identity& identity, std::optional<detail::AgentSpec> spec) {
  RealAgent& agent = *agents_.emplace_back(std::make_unique<RealAgent>(*this, identity, std::move(spec)));
  agent_at_[identity.address] = &agent;
  return agent;
}

void Node::add_caller(Address address, std::function<void(PacketPtr)> receive) {
  caller_ = address;
  caller_receives_ = std::move(receive);
}

RealAgent* Node::find(Address agent) {
  const auto found = agent_at_.find(agent);
  return found != agent_at_.end() ? found->second : nullptr;
}

void Node::start_agents(const std::map<detail::AgentId, std::uint32_t>& lives) {
  ++unsettled_;
  for_each_agent([&](RealAgent& agent) {
    const auto life = lives.find(Addressing::ancestor(agent.identity().address));
    life != lives.end() ? agent.start(life->second) : agent.crash();
  });
  agent_settled();
  if (context_.deployment.size() > 1) reactor_.after(slow_start_seconds, [this] { warn_of_late_starters(); });
}

void Node::warn_of_late_starters() {
  if (has_begun()) return;
  for_each_agent([this](const RealAgent& agent) {
    if (!agent.holds_up_start()) return;
    warn(fmt::format("{} has not blocked in its first {:g} s, and no message is delivered until it does",
                     context_.deployment.name_of(agent.identity()), slow_start_seconds));
  });
}

void Node::begin(Clock::time_point epoch, double startup) {
  startup_ = startup;
  epoch_ = epoch;
  for_each_agent([](RealAgent& agent) { agent.wake(); });
  if (horizon() > century_seconds) return;
  reactor_.after(detail::latest_overdue_time(horizon()) - now(),
                 [this] { for_each_agent([](RealAgent& agent) { agent.note_old_calls(); }); });
}

std::map<Address, std::string> Node::suspicions(bool is_complete) {
  const detail::AddressNames names(context_.deployment);
  std::map<Address, std::string> lines;
  for_each_agent([&](RealAgent& agent) {
    if (is_complete) agent.note_old_calls();
    if (std::optional<std::string> line = agent.suspicion()) lines[agent.identity().address] = std::move(*line);
  });
  return lines;
}

void Node::stop() {
  is_stopping_ = true;
  if (tracer_) tracer_->close();
  for_each_agent([](RealAgent& agent) {
    if (agent.state() != RealAgent::State::returned) agent.power_off();
  });
}

std::vector<detail::TraceEvent> Node::take_events() {
  return tracer_ ? tracer_->take() : std::vector<detail::TraceEvent>();
}

void Node::thread_started(bool is_settled) {
  ++changes_;
  ++threads_;
  if (!is_settled) ++unsettled_;
  reactor_.count_threads(1);
}

void Node::agent_settled() {
  if (--unsettled_ > 0) return;
  if (!has_begun()) startup_ = run_time();
  coordinator_.settled();
}

void Node::thread_ended() {
  if (!is_stopping_) note_last_active_time();
  --threads_;
  reactor_.count_threads(-1);
}

bool Node::is_passive() const {
  return std::ranges::all_of(agents_, &RealAgent::is_passive) && !faults_.is_awaited();
}

double Node::now() const {
  const Clock::time_point epoch = epoch_;
  return epoch == Clock::time_point::max() ? 0 : std::max(Duration(Clock::now() - epoch).count(), 0.0);
}

double Node::run_time() const {
  if (has_begun()) return startup_ + now();
  const Clock::time_point first = first_agent_ran_;
  return first == Clock::time_point::max() ? 0 : Duration(Clock::now() - first).count();
}

void Node::note_agent_runs() {
  Clock::time_point unset = Clock::time_point::max();
  first_agent_ran_.compare_exchange_strong(unset, Clock::now());
}

Clock::time_point Node::time_point_of(double time) const {
  return time > century_seconds ? Clock::time_point::max()
                                : epoch_.load() + std::chrono::ceil<Clock::duration>(Duration(time));
}

std::filesystem::path Node::storage_file(const detail::Identity& agent) const {
  if (!Addressing::is_node(agent.address) &&
      (Addressing::is_portable(agent.address) || !Addressing::is_deployed(agent.address)))
    return {};
  return settings_.storage_file(context_.deployment.program().roles[agent.spec->role].name, agent.rank);
}

std::optional<NodeId> Node::node_of(Address agent) const {
  if (Addressing::is_well_known(agent) || Addressing::ancestor(agent) >= node_of_agent_.size() ||
      !context_.deployment.has_numbered(agent)) {
    return std::nullopt;
  }
  return node_of_agent_[Addressing::ancestor(agent)];
}

bool Node::is_in_open_network(Address address) const {
  return open_ && !context_.deployment.has_numbered(address) && address != caller_ &&
         !agent_at_.contains(address);
}

std::uint64_t Node::route(PacketPtr packet) {
  if (faults_.is_cut(packet->from, packet->to)) return faults_.hold(std::move(packet));
  return forward(std::move(packet));
}

std::uint64_t Node::forward(PacketPtr packet) {
  const NodeId node = node_of(packet->to).value_or(self_);
  if (node != self_) return mesh_.send(node, std::move(packet));
  if (is_in_open_network(packet->to)) return open_->send(std::move(packet));
  return deliver(std::move(packet), now()) ? 0 : ~std::uint64_t{0};
}

std::uint64_t Node::unsent_bytes(Address sender, Address peer) {
  if (faults_.is_cut(sender, peer)) return faults_.held_bytes(sender, peer);
  const NodeId node = node_of(peer).value_or(self_);
  if (node != self_) return mesh_.unsent_bytes(node);
  if (is_in_open_network(peer)) return open_->mesh().unsent_bytes(peer);
  RealAgent* agent = find(peer);
  return agent != nullptr && agent->holds_up_sender() ? ~std::uint64_t{0} : 0;
}

bool Node::deliver(PacketPtr packet, double time) {
  ++changes_;
  if (is_stopping_) return true;
  if (RealAgent* agent = find(packet->to)) return agent->deliver(std::move(packet), time);
  caller_ && packet->to == caller_ ? caller_receives_(std::move(packet)) : bounce(*packet);
  return true;
}

void Node::bounce(const Packet& packet) {
  detail::bounce(packet, [this](PacketPtr notice) { route(std::move(notice)); });
}

void Node::introduce(PacketPtr records) {
  if (node_of(records->to).value_or(self_) != self_ || is_in_open_network(records->to))
    forward(std::move(records));
}

void Node::ask(const Query& query, std::function<void(QueryAnswer)> answer) {
  const std::optional<QueryAnswer> own = open_ ? open_->answer(query) : std::nullopt;
  own ? answer(*own) : coordinator_.ask(query, std::move(answer));
}

void Node::count(const Packet& packet) {
  ++traffic_.messages;
  traffic_.bytes += packet.weight();
}

void Node::count_received(const Packet& packet) {
  if (!is_traffic(packet)) return;
  ++received_traffic_.messages;
  received_traffic_.bytes += packet.weight();
}

std::pair<std::uint64_t, std::uint64_t> Node::take_traffic() {
  const Traffic taken = std::exchange(traffic_, {});
  return {taken.messages, taken.bytes};
}

bool Node::received(NodeId from, PacketPtr packet) {
  if (node_of(packet->from) != from || node_of(packet->to) != self_)
    throw Error("it sent a packet for or from another node");
  if (holds_records(*packet)) {
    if (open_) take_records(*packet, false);
    return true;
  }
  count_received(*packet);
  if (faults_.has_power(packet->to)) return deliver(std::move(packet), arrival_time_);
  faults_.hold(std::move(packet));  // It was on its way when the power went.
  return true;
}

void Node::made_room() {
  if (blocked_senders_ == 0) return;
  for_each_agent([](RealAgent& agent) {
    if (agent.awaits_network()) agent.wake();
  });
}

void Node::resume_senders() {
  mesh_.resume_reading();
  if (open_) open_->mesh().resume_reading();
  made_room();
}

void Node::lost(NodeId node) {
  ++changes_;
  for_each_agent(
      [&](RealAgent& agent) { agent.lose_contacts([&](Address peer) { return node_of(peer) == node; }); });
}

void Node::give_up(const std::string& cause) {
  coordinator_.fail(
      {Outcome::error, detail::ExitStatus::machines_failed,
       fmt::format("the process of {}: {}", context_.deployment.name_of(agents_.front()->identity()), cause)});
}

}  // namespace amphi::real
