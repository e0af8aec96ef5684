// The rules of crashes, restarts and power, each in one function.
#include "core/lifecycle/lifecycle.hpp"

namespace amphi::detail {

void Lifecycle::set_state(AgentIndex agent, AgentState state) {
  if (agent >= entries_.size()) entries_.resize(directory_.size());
  entries_[agent].state = state;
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
  return directory_.identity(agent).spec->restarts ? std::optional(note_start(agent)) : std::nullopt;
}

void Lifecycle::apply(const FaultSchedule::Event& event, double now) {
  const std::uint32_t id = event.target.id;
  const bool is_host = event.target.kind == Target::Kind::host;
  switch (event.action) {
    case Fault::Action::crash: is_host ? power_off(id) : crash(id); break;
    case Fault::Action::restart:
      if (is_host) {
        // A line that restarts a host starts all that is down on it, however it is deployed.
        restore_power(id);
        for (const AgentIndex agent : agents_on(id)) restart(agent, now);
      } else {
        restart(id, now);
      }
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

/// An agent that has returned, was spawned or is past its kill time never comes back.
bool Lifecycle::may_restart(AgentIndex agent, double now) const {
  const Identity identity = directory_.identity(agent);
  return state_of(agent) == AgentState::down && Addressing::is_deployed(identity.address) &&
         identity.spec->kill_time > now && !entry_of(agent).is_past_kill_time;
}

void Lifecycle::restart(AgentIndex agent, double now) {
  if (may_restart(agent, now) && has_power(directory_.identity(agent).host))
    actions_.restart(agent, note_start(agent));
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
  return schedule.is_awaited() && returned_ < directory_.size();
}

std::span<const AgentIndex> Lifecycle::agents_on(HostId host) {
  for (AgentIndex& next = agents_listed_by_host_; next < directory_.size(); ++next)
    agents_by_host_[directory_.identity(next).host].push_back(next);
  const auto found = agents_by_host_.find(host);
  return found != agents_by_host_.end() ? std::span(found->second) : std::span<AgentIndex>();
}

}  // namespace amphi::detail
