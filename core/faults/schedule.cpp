// Expands the lines of a fault file into one event for each target, and draws the times of churn.
#include "core/faults/schedule.hpp"

#include <algorithm>
#include <set>

namespace amphi::detail {
namespace {

bool is_churn(const FaultSchedule::Event& event) {
  return event.fault != nullptr && event.fault->action == Fault::Action::churn;
}

bool is_worth_awaiting(const FaultSchedule::Event& event) {
  return !is_churn(event) || event.action == Fault::Action::restart;
}

}  // namespace

FaultSchedule::FaultSchedule(std::vector<Fault> faults, const Deployment& deployment, std::uint64_t seed)
    : faults_(std::move(faults)), random_(Random(seed).fork(Addressing::bits(Address()))) {
  std::ranges::stable_sort(faults_, {}, &Fault::time);
  for (const Fault& fault : faults_) {
    if (fault.targets.empty()) add(fault.time, {fault.action, {}, &fault});
    for (const Target target : fault.targets) {
      if (fault.action == Fault::Action::churn) {
        add_churn(fault.time, Fault::Action::crash, target, fault);
      } else {
        add(fault.time, {fault.action, target, &fault});
      }
    }
  }
  restart_supervised(deployment);
}

void FaultSchedule::add_kill_times(const Deployment& deployment) {
  if (!deployment.kills_agents()) return;
  for (AgentId agent = 0; agent < deployment.size(); ++agent) {
    const double time = deployment.identity(agent).spec->kill_time;
    if (time != never) add(time, {Fault::Action::crash, {Target::Kind::agent, agent}, nullptr});
  }
}

/// An agent that is deployed to restart comes back at once, unless a later line says when.
void FaultSchedule::restart_supervised(const Deployment& deployment) {
  std::set<Target> restarted_later;
  for (auto fault = faults_.rbegin(); fault != faults_.rend(); ++fault) {
    for (const Target target : fault->targets) {
      if (target.kind != Target::Kind::agent) continue;
      if (fault->action == Fault::Action::restart) restarted_later.insert(target);
      if (fault->action == Fault::Action::stop) restarted_later.erase(target);
      if (fault->action == Fault::Action::crash && restarted_later.erase(target) == 0 &&
          deployment.identity(target.id).spec->restarts) {
        add(fault->time, {Fault::Action::restart, target, &*fault});
      }
    }
  }
}

void FaultSchedule::add(double time, const Event& event) {
  events_.emplace(time, event);
  if (is_worth_awaiting(event)) ++awaited_;
}

void FaultSchedule::add_churn(double now, Fault::Action action, Target target, const Fault& fault) {
  const double mean = action == Fault::Action::crash ? fault.mean_up : fault.mean_down;
  add(now + random_.exponential(mean), {action, target, &fault});
}

FaultSchedule::Event FaultSchedule::pop() {
  const auto [time, event] = *events_.begin();
  events_.erase(events_.begin());
  if (is_worth_awaiting(event)) --awaited_;
  if (is_churn(event)) {
    const bool crashed = event.action == Fault::Action::crash;
    add_churn(time, crashed ? Fault::Action::restart : Fault::Action::crash, event.target, *event.fault);
  }
  return event;
}

}  // namespace amphi::detail
