// The event loop: ready agents run, and then the clock jumps to whatever is due next.
#include "transport-sim/kernel/simulation.hpp"

#include "core/lifecycle/loss.hpp"
#include "process/interrupt.hpp"
#include "transport-sim/kernel/fault_injector.hpp"
#include "transport-sim/kernel/sim_tracer.hpp"

namespace amphi::sim {
namespace {

using detail::ExitStatus;
using detail::never;
using State = SimAgent::State;

constexpr std::size_t few_connections = 4;
constexpr AgentIndex agents_worth_huge_pages = 4096;

/// Where stacks must be shared, a few are better than many: they stay in the cache.
std::size_t stacks_for(std::size_t agents) { return agents <= 256 ? 256 : 32; }

}  // namespace

Simulation::Simulation(const Experiment& experiment, detail::Console& console)
    : experiment_(experiment),
      console_(console),
      report_builder_(console),
      context_{experiment.deployment, report_builder_, experiment.seed, experiment.log_level},
      directory_(experiment.deployment),
      network_(experiment.make_network(
          experiment.platform,
          {detail::envelope_bytes, experiment.jitter, experiment.seed, experiment.options.stall}, *this)),
      devices_(experiment.platform, Random(~experiment.seed)),
      stacks_(stacks_for(experiment.deployment.size())),
      deployed_(experiment.deployment.size()) {
  for (AgentIndex index = 0; index < experiment.deployment.size(); ++index)
    deployed_[index].emplace(*this, index, directory_.identity(index).host);
  context_.nat = nat_.get();
  if (nat_ || FaultInjector::is_needed(experiment))
    faults_ = std::make_unique<FaultInjector>(*this, experiment);
  if (experiment.trace != nullptr) tracer_ = make_tracer(*this, *experiment.trace);
  context_.tracer = tracer_.get();
}

Simulation::~Simulation() = default;

Report Simulation::run() {
  if (faults_) faults_->set_initial_state();
  for (std::optional<SimAgent>& agent : deployed_) start(*agent);
  const bool complete = run_to_the_end();
  if (complete) {
    now_ = last_activity_;
    const detail::WaitList stuck = list_agents(&SimAgent::is_stuck);
    if (!stuck.empty()) report_builder_.fail(stuck.as_deadlock(now_));
    note_old_calls();
  }
  if (!report_builder_.failed()) suspect_overdue_calls();
  context_.tracer = nullptr;  // This is no crash.
  for (AgentIndex index = 0; index < directory_.size(); ++index) agent(index).unwind();
  report_builder_.run_monitors(experiment_.deployment.program(), complete);

  Report& report = report_builder_.report();
  report.time = Duration(now_);
  report.seed = experiment_.seed;
  return std::move(report);
}

void Simulation::start(SimAgent& agent) {
  if (!faults_ || faults_->lets_start(agent)) agent.start(0);
}

void Simulation::note_end(AgentIndex index) {
  if (faults_) faults_->note_end(index);
}

bool Simulation::nat_joins(Address from, Address to) const { return !faults_ || faults_->nat_joins(from, to); }

bool Simulation::run_to_the_end() {
  if (run_until(detail::latest_overdue_time(options().horizon()))) return true;
  note_old_calls();
  if (run_until(options().horizon())) return true;
  if (!report_builder_.failed()) now_ = options().until;
  return false;
}

bool Simulation::run_until(double horizon) {
  for (run_ready_agents(); !report_builder_.failed(); run_ready_agents()) {
    const double next = next_event_time();
    if (next == never) return true;
    if (next > horizon) break;
    now_ = next;
    advance();
    count_step();
  }
  return false;
}

void Simulation::run_ready_agents() {
  while (!ready_.empty()) {
    last_activity_ = now_;
    running_.swap(ready_);
    for (const AgentIndex index : running_) {
      if (report_builder_.failed()) break;
      agent(index).resume();
      count_step();
    }
    running_.clear();
  }
}

double Simulation::next_event_time() {
  double next = std::min(network_->next_time(now_), devices_.next_time());
  while (alarms_.first_time() < next) {
    const double deadline = agent(alarms_.first_id()).reset_alarm_to_deadline();
    if (deadline == alarms_.first_time()) next = deadline;
    alarms_.set(alarms_.first_id(), deadline);
  }
  if (faults_ && (next != never || faults_->is_awaited())) next = std::min(next, faults_->next_time());
  return next;
}

/// A fault comes before all else that is due at its time.
void Simulation::advance() {
  if (faults_) faults_->advance();
  network_->advance(now_);
  devices_.advance(now_, [this](AgentIndex index) { agent(index).wake_if(State::working); });
  while (alarms_.first_time() <= now_) {
    SimAgent& sleeper = agent(alarms_.first_id());
    if (sleeper.reset_alarm_to_deadline() <= now_) sleeper.wake_if(State::waiting);
    sleeper.prefetch_state();
    alarms_.set(alarms_.first_id(), sleeper.reset_alarm_to_deadline());
    if (!alarms_.empty()) detail::prefetch(&agent(alarms_.first_id()), sizeof(SimAgent));
  }
}

void Simulation::count_step() {
  if (steps_++ % 256 == 0 || detail::Interrupt::may_be_requested()) do_periodic_work();
}

void Simulation::do_periodic_work() {
  if (directory_.size() >= agents_worth_huge_pages) keep_heap_in_huge_pages();
  if (const std::optional<std::string> warning = clock_watch_.take_warning()) console_.warn(*warning);
  if (detail::Interrupt::requested() || console_.output_failed()) {
    const std::string waits = list_agents(&SimAgent::is_running).text();
    report_builder_.fail(
        {Outcome::error, ExitStatus::interrupted, fmt::format("[{:.6f}] interrupted:{}", now_, waits)});
  } else if (console_.progress_due()) {
    const std::string goal = options().until != never ? fmt::format(" of {:g}", options().until) : "";
    console_.show_progress(
        fmt::format("{:.3f}{} s simulated, {} messages", now_, goal, report_builder_.report().messages));
  }
}

detail::WaitList Simulation::list_agents(bool (SimAgent::*is_listed)() const) {
  detail::WaitList list;
  for (AgentIndex index = 0; index < directory_.size(); ++index) {
    if ((agent(index).*is_listed)()) list.add(list.has_room() ? agent(index).describe_and_clear_inbox() : "");
  }
  return list;
}

void Simulation::note_old_calls() {
  newest_old_calls_.clear();
  for (AgentIndex index = 0; index < directory_.size(); ++index) {
    if (const detail::CallId call = agent(index).newest_open_call())
      newest_old_calls_.emplace_back(index, call);
  }
}

void Simulation::suspect_overdue_calls() {
  detail::WaitList overdue;
  for (const auto& [index, newest] : newest_old_calls_) {
    const std::vector<detail::OpenCall> calls = agent(index).overdue_calls(newest);
    if (!calls.empty()) overdue.add(overdue.has_room() ? describe_overdue(agent(index).runtime(), calls) : "");
  }
  overdue.add_to(report_builder_.report().suspected);
}

Address Simulation::spawn(Address parent, detail::AgentSpec spec) {
  const AgentIndex index = directory_.size();
  const detail::Identity child = directory_.spawn(parent, std::move(spec));
  start(spawned_.emplace_back(*this, index, child.host));
  return child.address;
}

std::uint64_t Simulation::transmit(Network::Endpoint from, AgentIndex to, PacketPtr packet) {
  // The directory knows the receiver's host without a cache miss on the receiver.
  const Network::Endpoint receiver{to, directory_.identity(to).host};
  if (faults_ && (faults_->refuses(from.agent, *packet) || faults_->drops(from, receiver, *packet))) return 0;
  // The receiver is prefetched only if it will run soon enough to stay in the cache. See also `will_arrive`.
  const std::size_t connections = network_->connections_in_use();
  const bool runs_next = connections < few_connections;
  if (runs_next) {
    detail::prefetch(&agent(to), sizeof(SimAgent));
  } else if (connections <= Network::many_connections) {
    prefetcher_.add(agent(to));
  }
  try {
    const std::uint64_t unsent_bytes = network_->send(from, receiver, std::move(packet), now_);
    if (runs_next) agent(to).prefetch_state();
    return unsent_bytes;
  } catch (const InputError& error) {
    report_builder_.fail({Outcome::error, ExitStatus::bad_input, error.what()});
  } catch (const std::exception& error) {
    report_builder_.fail({Outcome::error, ExitStatus::program_failed, error.what()});
  }
  return 0;
}

void Simulation::bounce(Network::Endpoint at, const detail::Packet& packet) {
  detail::bounce(packet, [&](PacketPtr notice) {
    const AgentIndex sender = directory_.index_of(packet.from).value();
    if (agent(sender).is_running()) transmit(at, sender, std::move(notice));
  });
}

void Simulation::arrived(Network::Endpoint from, Network::Endpoint to, PacketPtr packet,
                         std::uint64_t unsent_bytes) {
  if (is_traffic(*packet)) last_activity_ = now_;
  if (unsent_bytes > 0) agent(from.agent).wake_if(State::sending);
  SimAgent& receiver = agent(to.agent);
  if (!may_read(receiver.life_state())) {
    bounce(to, *packet);
    return;
  }
  if (faults_ && !faults_->note_arrival(from.agent, to.agent, *packet)) return;
  if (context_.tracer != nullptr) context_.tracer->on_arrival(*packet, now_);
  receiver.deliver(std::move(packet));
}

void Simulation::gave_up(const Network::Lost& lost) { faults_->break_stalled(lost); }

}  // namespace amphi::sim
