// The backend of `sim`: an agent blocks by leaving its fiber, and the simulation wakes it.
#include "transport-sim/kernel/sim_agent.hpp"

#include <cmath>

#include "core/lifecycle/loss.hpp"
#include "core/results/wait_list.hpp"
#include "core/support/limits.hpp"
#include "transport-sim/kernel/simulation.hpp"

namespace amphi::sim {

using detail::Filter;
using detail::never;

SimAgent::Extras& SimAgent::extras() {
  if (!extras_) extras_ = std::make_unique<Extras>();
  return *extras_;
}

void SimAgent::start(detail::Life life) {
  runtime_.emplace(*this, simulation_.context(), simulation_.directory().identity(index_), life);
  began_at_zero_ = now() == 0;
  state_ = State::ready;
  simulation_.schedule(index_);
}

void SimAgent::resume() {
  if (state_ != State::ready || fiber_.resume(*runtime_, simulation_.stacks())) return;
  state_ = runtime_->has_returned() ? State::returned : State::down;
  runtime_.reset();
  detail::PacketQueue unread = inbox_.release();
  if (state_ != State::returned) return;
  simulation_.note_end(index_);
  while (!unread.empty()) simulation_.bounce(endpoint(), *unread.pop());
}

void SimAgent::kill() {
  if (state_ == State::working) simulation_.devices().cancel(host_, index_, now());
  unwind();
}

void SimAgent::unwind() {
  if (!is_running()) return;
  runtime_->kill();
  state_ = State::ready;
  resume();
}

void SimAgent::request_stop() {
  if (!is_running()) return;
  extras().stop_time = now();
  if (runtime_->request_stop()) {
    wake_if(State::waiting);
  } else if (state_ != State::ready) {
    if (state_ == State::working) simulation_.devices().cancel(host_, index_, now());
    wake_if(state_);
  }
}

void SimAgent::block(State state) {
  state_ = state;
  fiber_.suspend();
}

void SimAgent::wake_if(State state) {
  if (state_ != state) return;
  state_ = State::ready;
  simulation_.schedule(index_);
}

void SimAgent::prefetch_state() const {
  detail::prefetch(std::as_bytes(filter_.types).data(), filter_.types.size_bytes());
  if (runtime_) runtime_->prefetch_loop();
  fiber_.prefetch_frames();
}

void SimAgent::deliver(PacketPtr packet) {
  // A broken connection also ends calls, so it may concern any wait.
  if (packet->kind == detail::PacketKind::broken || (state_ == State::waiting && filter_.may_accept(*packet))) {
    wake_if(State::waiting);
  }
  inbox_.deliver(std::move(packet), now());
}

std::string SimAgent::describe_and_clear_inbox() {
  if (state_ == State::waiting) return runtime_->name() + ' ' + describe_wait(filter_, inbox_.release());
  if (state_ == State::sending) return runtime_->name() + " waits for room to send";
  if (state_ == State::awaiting_listeners) return runtime_->name() + " waits for the others to start";
  return runtime_->name() + (state_ == State::working ? " computes" : " is about to run");
}

std::vector<detail::OpenCall> SimAgent::overdue_calls(detail::CallId newest) const {
  if (!is_running()) return {};
  const bool waits_endlessly = state_ == State::waiting && deadline_ == never;
  return detail::overdue_calls(*runtime_, waits_endlessly ? &filter_ : nullptr, inbox_, newest);
}

double SimAgent::now() { return simulation_.now(); }

void SimAgent::transmit(PacketPtr packet) {
  if (packet->kind == detail::PacketKind::request) inbox_.expect_reply(*packet);
  if (is_traffic(*packet)) simulation_.report_builder().count(*packet);
  const std::optional<AgentIndex> receiver = simulation_.directory().index_of(packet->to);
  if (!receiver) {
    detail::bounce(*packet, [this](PacketPtr notice) { deliver(std::move(notice)); });
    return;
  }
  // One message, however large, does not block: the limit is on what it finds ahead of it.
  const std::uint64_t own_bytes = packet->weight() + detail::envelope_bytes;
  std::uint64_t unsent = simulation_.transmit(endpoint(), *receiver, std::move(packet));
  while (unsent > limits::max_unsent_bytes + own_bytes && !runtime_->killed()) {
    runtime_->trace_activity(detail::Activity::sending);
    block(State::sending);
    runtime_->trace_activity(detail::Activity::running);
    unsent = simulation_.network().unsent_bytes(index_, *receiver);
  }
}

PacketPtr SimAgent::wait(const Filter& filter, double deadline) {
  for (std::uint64_t since = 0; !runtime_->killed();) {
    if (runtime_->may_heed_stop()) deadline = std::min(deadline, stop_time());
    if (PacketPtr packet = inbox_.empty() ? nullptr : inbox_.take(filter, deadline, since)) {
      empty_polls_ = 0;
      return packet;
    }
    if (now() >= deadline) {
      pace_polling();
      break;
    }
    since = inbox_.arrivals();
    filter_ = filter;
    deadline_ = deadline;
    if (deadline < alarm_) simulation_.set_alarm(index_, alarm_ = deadline);
    empty_polls_ = 0;
    block(State::waiting);
  }
  return nullptr;
}

/// A loop that polls would stop the clock for good, where a real one lets time pass.
void SimAgent::pace_polling() {
  constexpr std::uint32_t free_polls = 10'000;
  constexpr double seconds_per_poll = 1e-6;
  if (++empty_polls_ <= free_polls) return;
  pause_until(std::nextafter(now() + seconds_per_poll, never));
  empty_polls_ = free_polls;
}

void SimAgent::pause_until(double time) {
  const detail::Runtime::DeferredStop deferred(*runtime_);
  wait({}, time);
}

void SimAgent::disconnect(Address peer) {
  const std::optional<AgentIndex> other = simulation_.directory().index_of(peer);
  if (other && !has_call_open_to(peer)) simulation_.network().disconnect(index_, *other, now());
}

void SimAgent::await_start() {
  if (now() == 0) let_others_run();
}

/// Also those that they spawn meanwhile.
void SimAgent::let_others_run() {
  for (AgentIndex agents = 0; agents != simulation_.directory().size() && !runtime_->killed();) {
    agents = simulation_.directory().size();
    simulation_.schedule(index_);
    block(State::ready);
  }
}

bool SimAgent::listen(Address well_known) {
  return simulation_.directory().listen(well_known, runtime_->identity().address,
                                        [this](Address holder) { return find_running(holder) != nullptr; });
}

Address SimAgent::listener_at(Address well_known) {
  StartupDiskUsers& users = simulation_.startup_disk_users();
  while (users.count > 0 && !simulation_.directory().listener_at(well_known) && !runtime_->killed()) {
    users.awaited_by.push_back(index_);
    block(State::awaiting_listeners);
    let_others_run();
  }
  return simulation_.directory().listener_at(well_known);
}

const SimAgent* SimAgent::find_running(Address agent) {
  const std::optional<AgentIndex> index = simulation_.directory().index_of(agent);
  return index && simulation_.agent(*index).is_running() ? &simulation_.agent(*index) : nullptr;
}

bool SimAgent::can_reach(Address agent) {
  const SimAgent* const other = find_running(agent);
  return other != nullptr && !simulation_.network().is_cut(host_, other->host_) &&
         simulation_.nat_joins(runtime_->identity().address, agent);
}

Address SimAgent::spawn(detail::AgentSpec spec) {
  return simulation_.spawn(runtime_->identity().address, std::move(spec));
}

void SimAgent::work(DeviceSharing& devices, double amount, double priority) {
  if (amount == 0 || runtime_->killed()) return;
  devices.start(host_, index_, amount, priority, now());
  empty_polls_ = 0;
  block(State::working);
}

void SimAgent::compute(double flops, double priority) {
  const Platform& platform = simulation_.platform();
  if (flops > 0 && !runtime_->killed() && platform.machine(host_).speed == 0) {
    throw InputError(fmt::format("host \"{}\" cannot compute, since the platform gives it a speed of 0",
                                 platform.host_name(host_)));
  }
  work(simulation_.devices().cpus, flops, priority);
}

void SimAgent::charge(double seconds, const void* site) {
  if (site != nullptr) simulation_.measurements().try_emplace(site, seconds);
  compute(seconds * simulation_.options().host_speed, 1);
}

bool SimAgent::charge_again(const void* site) {
  const auto measured = simulation_.measurements().find(site);
  if (measured == simulation_.measurements().end()) return false;
  charge(measured->second, nullptr);
  return true;
}

void SimAgent::use_disk(DeviceSharing& devices, std::uint64_t bytes) {
  const std::vector<Disk>& disks = simulation_.platform().machine(host_).disks;
  if (disks.empty()) return;
  StartupDiskUsers& users = simulation_.startup_disk_users();
  const bool is_starting = began_at_zero_ && !runtime_->has_started();
  users.count += is_starting ? 1 : 0;
  pause_until(now() + disks.front().seek_time);
  work(devices, static_cast<double>(bytes), 1);
  if (!is_starting || --users.count > 0) return;
  for (const AgentIndex waiter : std::exchange(users.awaited_by, {}))
    simulation_.agent(waiter).wake_if(State::awaiting_listeners);
}

PacketPtr SimAgent::load(std::string_view key) {
  PacketPtr value = extras().store.load(key);
  use_disk(simulation_.devices().disk_reads, value ? value->weight() : 0);
  return value;
}

void SimAgent::save(std::string_view key, PacketPtr value) {
  use_disk(simulation_.devices().disk_writes, value ? value->weight() : 0);
  if (!runtime_->killed()) extras().store.save(key, std::move(value));
}

}  // namespace amphi::sim
