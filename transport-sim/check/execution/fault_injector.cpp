// Gives each crash, stop, restart and change of power an event at the agent that it strikes.
#include "transport-sim/check/execution/fault_injector.hpp"

#include "core/faults/fault_file.hpp"
#include "transport-sim/check/execution/execution.hpp"

namespace amphi::check {

std::vector<detail::Fault> read_timeline(const detail::TextFile& file, const detail::Deployment& deployment) {
  return read_faults_of_agents_and_hosts(file, deployment, "nothing takes time under check");
}

FaultInjector::FaultInjector(Execution& execution, std::vector<detail::Fault> timeline)
    : execution_(execution),
      lifecycle_(execution.directory(), *this, execution.bounds().grace),
      schedule_(std::move(timeline), execution.context().deployment, execution.bounds().seed),
      stalled_data_(execution.context().deployment, execution.bounds().stall, *this) {}

void FaultInjector::advance() {
  now_ = next_time();
  lifecycle_.advance(now_);
  while (schedule_.next_time() == now_) lifecycle_.apply(schedule_.pop(), now_);
  stalled_data_.break_what_is_due(now_);
}

void FaultInjector::crash(AgentIndex index) {
  CheckAgent& agent = execution_.agent(index);
  execution_.delivery().count_unread_as_arrived(agent);
  execution_.delivery().crash(agent, agent.note_at(now_, {.kind = Event::Kind::crash}), false);
  execution_.unwind(index);
}

void FaultInjector::stop(AgentIndex index) { execution_.agent(index).request_stop(now_); }

void FaultInjector::restart(AgentIndex index, detail::Life life) {
  CheckAgent& agent = execution_.agent(index);
  agent.note_at(now_, {.kind = Event::Kind::restart});
  execution_.delivery().reopen(index);
  agent.begin_life(life);
}

void FaultInjector::power_off(detail::HostId host) {
  stalled_data_.power_off(host);
  for (const AgentIndex index : lifecycle_.agents_on(host)) {
    CheckAgent& agent = execution_.agent(index);
    execution_.delivery().count_unread_as_arrived(agent);
    if (agent.state() == CheckAgent::State::gone) continue;
    execution_.delivery().close(agent, agent.note_at(now_, {.kind = Event::Kind::power_off}));
    execution_.unwind(index);
  }
}

void FaultInjector::power_on(detail::HostId host) {
  for (const AgentIndex index : lifecycle_.agents_on(host))
    execution_.agent(index).note_at(now_, {.kind = Event::Kind::power_on});
  stalled_data_.power_on(host);
}

void FaultInjector::partition(const detail::Sides& sides) {
  if (execution_.keeps_remarks())
    execution_.remark(
        fmt::format("[{:.6f}] the network is {}", now_, sides.empty() ? "healed" : "PARTITIONED"));
  stalled_data_.partition(sides);
}

void FaultInjector::release(QueuedPacket queued) { execution_.delivery().release(queued, now_); }

void FaultInjector::tell(Address told, Address peer) {
  const detail::Directory& directory = execution_.directory();
  execution_.delivery().give_up(execution_.agent(*directory.index_of(told)), *directory.index_of(peer), now_);
}

void FaultInjector::broke(StalledData::Ends ends) {
  execution_.delivery().note_break(ends.first, ends.second);
  const CheckAgent& receiver = execution_.agent(*execution_.directory().index_of(ends.second));
  if (!receiver.mailbox().calls_to(ends.first).empty()) stalled_data_.break_receivers_end(ends);
}

}  // namespace amphi::check
