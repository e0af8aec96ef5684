// An agent in simulated time, through all its lives.
#pragma once

#include <optional>
#include <set>

#include "core/agent/inbox.hpp"
#include "core/agent/memory_store.hpp"
#include "core/agent/open_calls.hpp"
#include "core/lifecycle/lifecycle.hpp"
#include "transport-sim/context/fiber.hpp"
#include "transport-sim/network/network.hpp"

namespace amphi::sim {

class DeviceSharing;
class Simulation;
using detail::AgentIndex;
using detail::PacketPtr;

class SimAgent final : public detail::Backend {
 public:
  enum class State : std::uint8_t { down, ready, waiting, working, sending, awaiting_listeners, returned };

  SimAgent(Simulation& simulation, AgentIndex index, HostId host)
      : simulation_(simulation), index_(index), host_(host) {}

  Network::Endpoint endpoint() const { return {index_, host_}; }
  State state() const { return state_; }
  bool is_running() const { return state_ != State::down && state_ != State::returned; }
  detail::AgentState life_state() const {
    if (is_running()) return detail::AgentState::running;
    return state_ == State::returned ? detail::AgentState::returned : detail::AgentState::down;
  }

  /// Begins a life, which runs when the simulation gets to it.
  void start(detail::Life life);
  /// Runs it until it blocks or ends.
  void resume();
  /// Ends its life at once. What it had not read is lost.
  void kill();
  /// The same at the end of the run, when its host's devices no longer matter.
  void unwind();
  void request_stop();

  /// Starts to bring into the cache what it needs in order to run.
  void prefetch_state() const;
  void prefetch_handlers() const {
    if (runtime_.has_value()) runtime_->prefetch_handlers();
  }
  void deliver(PacketPtr packet);
  bool has_call_open_to(Address callee) { return !inbox_.calls_to(callee).empty(); }
  void wake_if(State state);
  /// An alarm is left set when a wait ends early, since the next wait often has the same deadline or a later
  /// one. So when it rings, this says for when it should be set instead.
  double reset_alarm_to_deadline() { return alarm_ = state_ == State::waiting ? deadline_ : detail::never; }

  /// The agents that it has a connection with. Kept only where agents can crash.
  std::set<AgentIndex>& contacts() { return extras().contacts; }

  /// Whether being blocked like this for ever is a deadlock.
  bool is_stuck() const { return is_running() && (state_ != State::waiting || !filter_.idle); }
  /// Such as "node-1:client[0] waits for Pong".
  std::string describe_and_clear_inbox();
  detail::CallId newest_open_call() const { return inbox_.newest_open_call(); }
  std::vector<detail::OpenCall> overdue_calls(detail::CallId newest) const;
  /// Only while it is running.
  const detail::Runtime& runtime() const { return *runtime_; }

  double now() override;
  void transmit(PacketPtr packet) override;
  PacketPtr wait(const detail::Filter& filter, double deadline) override;
  double stop_time() override { return extras().stop_time; }
  void forget(detail::CallId call) override { inbox_.forget(call); }
  void disconnect(Address peer) override;
  void await_start() override;
  bool listen(Address well_known) override;
  Address listener_at(Address well_known) override;
  bool can_reach(Address agent) override;
  Address spawn(detail::AgentSpec spec) override;
  void compute(double flops, double priority) override;
  void charge(double seconds, const void* site) override;
  bool charge_again(const void* site) override;
  PacketPtr load(std::string_view key) override;
  void save(std::string_view key, PacketPtr value) override;
  [[noreturn]] void abandon() override { Fiber::exit(); }

 private:
  /// What most agents never need.
  struct Extras {
    detail::MemoryStore store;
    std::set<AgentIndex> contacts;
    double stop_time = 0;
  };

  Extras& extras();
  /// Null unless that agent is alive.
  const SimAgent* find_running(Address agent);
  void block(State state);
  void let_others_run();
  /// A wait of the simulator's own, which no request to stop ends.
  void pause_until(double time);
  void work(DeviceSharing& devices, double amount, double priority);
  void use_disk(DeviceSharing& devices, std::uint64_t bytes);
  [[gnu::noinline]] void pace_polling();  ///< Keeps the frame of a wait small.

  Simulation& simulation_;
  AgentIndex index_;
  HostId host_;
  State state_ = State::down;
  bool began_at_zero_ = false;
  std::uint32_t empty_polls_ = 0;
  double deadline_ = detail::never;
  double alarm_ = detail::never;
  Fiber fiber_;
  detail::Inbox inbox_;
  detail::Filter filter_;  ///< Of its wait.
  std::optional<detail::Runtime> runtime_;
  std::unique_ptr<Extras> extras_;
};

}  // namespace amphi::sim
