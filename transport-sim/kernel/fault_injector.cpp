// Turns each fault into changes of the network's conditions, kills and restarts.
#include "transport-sim/kernel/fault_injector.hpp"

#include "core/lifecycle/loss.hpp"

namespace amphi::sim {

using Action = detail::Fault::Action;
using Ends = Network::Ends;
using Kind = detail::Target::Kind;

bool FaultInjector::is_needed(const Experiment& experiment) {
  return !experiment.faults.empty() || !experiment.drop_times.empty() || experiment.deployment.kills_agents() ||
         !experiment.platform.varying_hosts().empty() || !experiment.platform.varying_links().empty();
}

FaultInjector::FaultInjector(Simulation& simulation, const Experiment& experiment)
    : simulation_(simulation),
      network_(simulation.network()),
      deployment_(experiment.deployment),
      lifecycle_(simulation.directory(), *this, experiment.options.grace),
      schedule_(experiment.faults, experiment.deployment, experiment.seed),
      profiles_(experiment.platform, Random(experiment.seed)),
      varying_hosts_(experiment.platform.varying_hosts()),
      drop_times_(experiment.drop_times),
      logs_(experiment.log_level == detail::LogLevel::debug) {
  if (const detail::Nat* nat = simulation.context().nat) nat_.emplace(*nat);
  schedule_.add_kill_times(deployment_);
  std::ranges::sort(drop_times_, std::greater());
  std::erase_if(varying_hosts_, [this](HostId host) { return lifecycle_.agents_on(host).empty(); });
}

void FaultInjector::set_initial_state() {
  for (const ProfilePlayer::Change& change : profiles_.initial()) apply(change);
}

bool FaultInjector::lets_start(const SimAgent& agent) {
  const auto [index, host] = agent.endpoint();
  if (lifecycle_.has_power(host)) {
    lifecycle_.note_start(index);
    return true;
  }
  if (!lifecycle_.comes_back_with_host(index, now()) &&
      simulation_.context().log_level != detail::LogLevel::off)
    simulation_.console().warn(fmt::format("{} does not start, because its host is off", address_of(index)));
  return false;
}

bool FaultInjector::note_arrival(AgentIndex from, AgentIndex to, const detail::Packet& packet) {
  if (is_traffic(packet)) {
    simulation_.agent(to).contacts().insert(from);
    simulation_.agent(from).contacts().insert(to);
  }
  return !nat_ || nat_->note_arrival(packet);
}

/// Profiles may never end, so they are awaited only for an agent's first crash, or for its restart.
bool FaultInjector::is_awaited() {
  if (lifecycle_.waits_for(schedule_)) return true;
  return std::ranges::any_of(varying_hosts_, [this](HostId host) {
    const bool has_power = lifecycle_.has_power(host);
    const auto cares = [&](AgentIndex index) {
      if (!has_power) return lifecycle_.comes_back_with_host(index, now());
      return lifecycle_.state_of(index) == detail::AgentState::running && lifecycle_.starts_of(index) == 1;
    };
    return std::ranges::any_of(lifecycle_.agents_on(host), cares) &&
           profiles_.will_switch(host, !has_power, now());
  });
}

void FaultInjector::advance() {
  lifecycle_.advance(now());
  while (profiles_.next_time() <= now()) apply(profiles_.pop());
  while (schedule_.next_time() <= now()) apply(schedule_.pop());
}

void FaultInjector::apply(const ProfilePlayer::Change& change) {
  if (change.link()) {
    network_.change_conditions([&](Conditions& conditions) { change.apply_to(conditions); },
                               Scope::of_link(*change.link()), now());
  } else {
    change.value > 0 ? lifecycle_.power_on(change.subject, now()) : lifecycle_.power_off(change.subject);
  }
}

void FaultInjector::apply(const detail::FaultSchedule::Event& event) {
  switch (event.action) {
    case Action::stop:
    case Action::partition:
    case Action::heal: lifecycle_.apply(event, now()); break;
    case Action::slow: slow_down(event.target, event.fault->factor); break;
    case Action::crash:
    case Action::restart:
      if (event.target.kind == Kind::link) {
        change_link(event.target.id,
                    [&](Conditions::Link& link) { link.is_down = event.action == Action::crash; });
      } else {
        lifecycle_.apply(event, now());
      }
      break;
    case Action::churn: break;  // The schedule has turned it into crashes and restarts.
  }
}

void FaultInjector::partition(const detail::Sides& sides) {
  network_.change_conditions([&](Conditions& conditions) { conditions.cuts.partition(sides); },
                             Scope::everywhere(), now());
}

void FaultInjector::slow_down(detail::Target target, double factor) {
  if (target.kind == Kind::link) {
    change_link(target.id, [&](Conditions::Link& link) { link.slowdown = factor; });
    return;
  }
  simulation_.devices().cpus.slow_down(target.id, factor, now());
  network_.change_conditions([&](Conditions& conditions) { conditions.slowdowns[target.id] = factor; },
                             Scope::of_host(target.id), now());
}

void FaultInjector::change_link(LinkId link, const std::function<void(Conditions::Link&)>& change) {
  network_.change_conditions([&](Conditions& conditions) { change(conditions.links[link]); },
                             Scope::of_link(link), now());
}

/// Its host is still there to reset its connections, and those resets cross the network. What is stalled
/// on its way to the agent has not reached it, and waits on.
void FaultInjector::crash(AgentIndex index) {
  if (logs_) log(to_string(address_of(index)), "crashes");
  SimAgent& agent = simulation_.agent(index);
  agent.kill();
  std::set<AgentIndex> told = std::exchange(agent.contacts(), {});
  const auto is_lost = [&](Ends ends) {
    return ends.from.agent == index ||
           (ends.to.agent == index && !network_.is_cut(ends.from.host, ends.to.host));
  };
  for (const Network::Lost& lost : network_.drop(agent.endpoint().host, is_lost, now())) {
    const auto [from, to] = lost.ends;
    if (!network_.is_cut(from.host, to.host)) told.insert(from.agent == index ? to.agent : from.agent);
    simulation_.agent(from.agent).wake_if(SimAgent::State::sending);
  }
  for (const AgentIndex peer : told) {
    SimAgent& other = simulation_.agent(peer);
    other.contacts().erase(index);
    // Across a cut even a reset that nobody will read stalls, and what the next life sends waits behind it.
    if (!other.is_running() && !network_.is_cut(agent.endpoint().host, other.endpoint().host)) continue;
    simulation_.transmit(agent.endpoint(), peer, detail::make_loss_notice(address_of(index), address_of(peer)));
  }
  network_.disconnect_all(index);
}

void FaultInjector::stop(AgentIndex index) {
  if (logs_) log(to_string(address_of(index)), "is asked to stop");
  simulation_.agent(index).request_stop();
}

void FaultInjector::restart(AgentIndex index, detail::Life life) {
  if (logs_) log(to_string(address_of(index)), "restarts");
  network_.disconnect_all(index);  // What was sent to it meanwhile opened no connection.
  SimAgent& agent = simulation_.agent(index);
  for (const AgentIndex peer : std::exchange(agent.contacts(), {}))  // Those that a loss of power has left.
    simulation_.agent(peer).contacts().erase(index);
  if (nat_) nat_->close_all_of(address_of(index));
  agent.start(life);
}

void FaultInjector::power_off(HostId host) {
  if (logs_) log(deployment_.hosts().host_name(host), "loses power");
  for (const AgentIndex index : lifecycle_.agents_on(host)) {
    simulation_.agent(index).kill();
    network_.disconnect_all(index);
  }
  network_.drop(host, [host](Ends ends) { return ends.from.host == host; }, now());
  network_.change_conditions([host](Conditions& conditions) { conditions.cuts.power_off(host); },
                             Scope::of_host(host), now());
}

void FaultInjector::power_on(HostId host) {
  for (const Network::Lost& lost :
       network_.drop(host, [host](Ends ends) { return ends.to.host == host; }, now())) {
    if (lost.held_traffic) tell(lost.ends.from.agent, lost.ends.to.agent);
  }
  network_.change_conditions([host](Conditions& conditions) { conditions.cuts.power_on(host); },
                             Scope::of_host(host), now());
}

bool FaultInjector::refuses(AgentIndex sender, const detail::Packet& packet) {
  if (!nat_ || nat_->admits(packet)) return false;
  detail::bounce(packet, [&](PacketPtr notice) { simulation_.agent(sender).deliver(std::move(notice)); });
  return true;
}

bool FaultInjector::drops(Network::Endpoint from, Network::Endpoint to, const detail::Packet& packet) {
  if (drop_times_.empty() || drop_times_.back() > now() || !is_traffic(packet) || from.host == to.host)
    return false;
  drop_times_.pop_back();
  const auto joins_them = [&](Ends ends) {
    return std::minmax(ends.from.agent, ends.to.agent) == std::minmax(from.agent, to.agent);
  };
  network_.drop(from.host, joins_them, now());
  tell(from.agent, to.agent);
  tell(to.agent, from.agent);
  return true;
}

void FaultInjector::break_stalled(const Network::Lost& lost) {
  const AgentIndex sender = lost.ends.from.agent;
  const AgentIndex receiver = lost.ends.to.agent;
  if (nat_) nat_->close(address_of(sender), address_of(receiver));
  if (lost.held_traffic) tell(sender, receiver);
  if (!simulation_.agent(receiver).has_call_open_to(address_of(sender))) return;
  network_.drop(
      lost.ends.to.host, [&](Ends other) { return other.from.agent == receiver && other.to.agent == sender; },
      now());
  tell(receiver, sender);
}

void FaultInjector::tell(AgentIndex told, AgentIndex peer) {
  if (nat_) nat_->close(address_of(told), address_of(peer));
  SimAgent& agent = simulation_.agent(told);
  agent.wake_if(SimAgent::State::sending);
  if (agent.is_running()) agent.deliver(detail::make_loss_notice(address_of(peer), address_of(told)));
}

void FaultInjector::log(std::string_view subject, std::string_view what) {
  simulation_.console().print(fmt::format("[{:.6f}] {} {}", now(), subject, what));
}

}  // namespace amphi::sim
