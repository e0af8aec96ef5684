// The rules of crashes, stops, restarts and power, each in one function.
#include "core/lifecycle/lifecycle.hpp"

#include <utility>

namespace amphi::detail {

Lifecycle::Entry& Lifecycle::entry_for(AgentIndex agent) {
  if (agent >= entries_.size()) entries_.resize(directory_.size());
  return entries_[agent];
}

void Lifecycle::set_state(AgentIndex agent, AgentState state) {
  Entry& entry = entry_for(agent);
  entry.state = state;
  if (const auto grace_end = grace_end_of_.extract(agent)) grace_ends_.erase({grace_end.mapped(), agent});
  if (std::exchange(entry.awaits_restart, false)) due_restarts_.insert(agent);
}

Life Lifecycle::note_start(AgentIndex agent) {
  set_state(agent, AgentState::running);
  return entries_[agent].starts++;
}

/// In `run`, an agent may return while the order to crash it is on its way. It has then returned.
void Lifecycle::note_return(AgentIndex agent) {
  if (state_of(agent) != AgentState::returned) ++returned_;
  set_state(agent, AgentState::returned);
}

void Lifecycle::note_crash(AgentIndex agent) { set_state(agent, AgentState::down); }

void Lifecycle::note_kill(AgentIndex agent) {
  note_crash(agent);
  entries_[agent].is_past_kill_time = true;
}

std::optional<Life> Lifecycle::recover(AgentIndex agent) {
  const bool restarts = directory_.identity(agent).spec->restarts && !entry_of(agent).is_stopped;
  return restarts ? std::optional(note_start(agent)) : std::nullopt;
}

void Lifecycle::apply(const FaultSchedule::Event& event, double now) {
  const std::uint32_t id = event.target.id;
  const bool is_host = event.target.kind == Target::Kind::host;
  const auto agents = [&] { return is_host ? agents_on(id) : std::span(&id, 1); };
  switch (event.action) {
    case Fault::Action::crash: is_host ? power_off(id) : crash(id); break;
    case Fault::Action::stop:
      for (const AgentIndex agent : agents()) stop(agent, now);
      break;
    case Fault::Action::restart:
      // The restart of a host starts all that is down on it, however it is deployed.
      if (is_host) restore_power(id);
      for (const AgentIndex agent : agents())
        event.fault->action == Fault::Action::restart ? restart_by_line(agent, now) : restart(agent, now);
      break;
    case Fault::Action::partition:
    case Fault::Action::heal: actions_.partition(event.fault->sides); break;
    // Only the simulator has speeds, and the schedule turns churn into crashes and restarts.
    case Fault::Action::slow:
    case Fault::Action::churn: break;
  }
}

void Lifecycle::crash(AgentIndex agent) {
  if (state_of(agent) != AgentState::running) return;
  note_crash(agent);
  actions_.crash(agent);
}

void Lifecycle::stop(AgentIndex agent, double now) {
  Entry& entry = entry_for(agent);
  entry.is_stopped = true;
  entry.awaits_restart = false;
  due_restarts_.erase(agent);
  if (entry.state != AgentState::running || !grace_end_of_.emplace(agent, now + grace_).second) return;
  grace_ends_.emplace(now + grace_, agent);
  actions_.stop(agent);
}

double Lifecycle::next_time() const {
  if (!due_restarts_.empty()) return 0;
  return grace_ends_.empty() ? never : grace_ends_.begin()->first;
}

void Lifecycle::advance(double now) {
  while (!grace_ends_.empty() && grace_ends_.begin()->first <= now) crash(grace_ends_.begin()->second);
  for (const AgentIndex agent : std::exchange(due_restarts_, {})) restart_by_line(agent, now);
}

/// An agent that has returned, was spawned or is past its kill time never comes back.
bool Lifecycle::may_restart(AgentIndex agent, double now) const {
  const Identity identity = directory_.identity(agent);
  return state_of(agent) == AgentState::down && Addressing::is_deployed(identity.address) &&
         identity.spec->kill_time > now && !entry_of(agent).is_past_kill_time && !entry_of(agent).is_stopped;
}

void Lifecycle::restart(AgentIndex agent, double now) {
  if (may_restart(agent, now) && has_power(directory_.identity(agent).host))
    actions_.restart(agent, note_start(agent));
}

void Lifecycle::restart_by_line(AgentIndex agent, double now) {
  Entry& entry = entry_for(agent);
  entry.awaits_restart = is_stopping(agent);
  if (entry.awaits_restart) return;
  entry.is_stopped = false;
  restart(agent, now);
}

void Lifecycle::power_off(HostId host) {
  if (!hosts_without_power_.insert(host).second) return;
  for (const AgentIndex agent : agents_on(host)) {
    if (state_of(agent) != AgentState::returned) note_crash(agent);
  }
  actions_.power_off(host);
}

bool Lifecycle::restore_power(HostId host) {
  if (hosts_without_power_.erase(host) == 0) return false;
  actions_.power_on(host);
  return true;
}

void Lifecycle::power_on(HostId host, double now) {
  if (!restore_power(host)) return;
  for (const AgentIndex agent : agents_on(host)) {
    if (comes_back_with_host(agent, now)) restart(agent, now);
  }
}

/// An agent whose start time has not come yet has missed nothing.
bool Lifecycle::comes_back_with_host(AgentIndex agent, double now) const {
  const AgentSpec& spec = *directory_.identity(agent).spec;
  return may_restart(agent, now) && (spec.restarts || (spec.start_time > 0 && spec.start_time >= now));
}

bool Lifecycle::waits_for(const FaultSchedule& schedule) const {
  if (!grace_ends_.empty() || !due_restarts_.empty()) return true;
  return schedule.is_awaited() && returned_ < directory_.size();
}

std::span<const AgentIndex> Lifecycle::agents_on(HostId host) {
  for (AgentIndex& next = agents_listed_by_host_; next < directory_.size(); ++next)
    agents_by_host_[directory_.identity(next).host].push_back(next);
  const auto found = agents_by_host_.find(host);
  return found != agents_by_host_.end() ? std::span(found->second) : std::span<AgentIndex>();
}

}  // namespace amphi::detail
