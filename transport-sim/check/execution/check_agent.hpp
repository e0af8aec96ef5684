// An agent whose every wait is ended by a scheduler. Its clock is its own: it moves when a timer fires, and
// up to the sender's when a message is read.
#pragma once

#include <optional>
#include <unordered_set>

#include "core/agent/memory_store.hpp"
#include "core/lifecycle/lifecycle.hpp"
#include "transport-sim/check/execution/event.hpp"
#include "transport-sim/check/execution/mailbox.hpp"
#include "transport-sim/check/execution/scheduler.hpp"
#include "transport-sim/context/fiber.hpp"

namespace amphi::check {

using detail::PacketPtr;

class CheckAgent final : public detail::Backend {
 public:
  enum class State : std::uint8_t { ready, waiting, parked, gone };

  CheckAgent(Execution& execution, AgentIndex index) : execution_(execution), index_(index) {}

  /// Readies it for a new execution. A spawned agent starts from its parent's vector clock and time.
  void reset(const detail::Identity& identity, const CheckAgent* parent);
  void begin_life(detail::Life life);
  /// Runs it until it waits or is gone.
  void resume();
  /// Ends its life from outside, with no event.
  void unwind();
  void request_stop(double time);

  AgentIndex index() const { return index_; }
  const detail::Identity& identity() const { return identity_; }
  /// Only while it lives.
  const detail::Runtime& runtime() const { return *runtime_; }
  State state() const { return state_; }
  bool has_stack() const { return fiber_.is_started(); }
  VectorClock vector_clock() const;
  /// Whether that event has happened by now in every schedule.
  bool is_certain_of(const EventId& id) const;
  /// Its next event.
  EventId next_event_id() const;
  /// Stamps the event as its next, and records it.
  const Event& note(Event event);
  /// The same for a fault that strikes at this time. Its clock moves up to that.
  const Event& note_at(double time, Event event);

  Mailbox& mailbox() { return mailbox_; }
  const Mailbox& mailbox() const { return mailbox_; }
  void post(const QueuedPacket& queued);

  // Its wait.
  const detail::Filter& filter() const { return *filter_; }
  double deadline() const { return deadline_; }
  bool reads_a_set() const { return count_ > 1; }
  bool can_read() const { return state_ == State::waiting && mailbox_.can_fill(); }
  /// A set is read in one way, and chosen afterwards.
  std::size_t ways_to_read() const { return reads_a_set() ? 1 : mailbox_.candidates(); }
  bool can_time_out() const;
  bool can_time_out_early() const;
  void end_wait(const Move& move);

  double now() override { return time_; }
  void transmit(PacketPtr packet) override;
  PacketPtr wait(const detail::Filter& filter, double deadline) override;
  std::vector<PacketPtr> gather(const detail::Filter& filter, std::size_t count, double deadline) override;
  double stop_time() override { return stop_time_; }
  void forget(detail::CallId call) override { mailbox_.forget(call); }
  void await_start() override;
  bool listen(Address well_known) override;
  Address listener_at(Address well_known) override;
  bool can_reach(Address agent) override;
  Address spawn(detail::AgentSpec spec) override;
  void compute(double /*flops*/, double /*priority*/) override { has_computed_ = true; }
  void charge(double /*seconds*/, const void* /*site*/) override { has_computed_ = true; }
  int choose(int n, int drawn) override;
  PacketPtr load(std::string_view key) override { return store_.load(key); }
  void save(std::string_view key, PacketPtr value) override;
  [[noreturn]] void abandon() override { sim::Fiber::exit(); }

 private:
  enum class Recovery : std::uint8_t { never, as_deployed };

  /// Waits, and leaves in `chosen_` the candidates to read: none after a timeout.
  void await_move(const detail::Filter& filter, std::size_t count, double deadline);
  /// Whether the present wait ends because the agent was asked to stop. If that must come after packets that
  /// the wait can read, its timeout is called off.
  bool yield_to_stop();
  void choose_set();
  double paced(double deadline);
  void time_out();
  PacketPtr read(const QueuedPacket& queued);
  void maybe_crash();
  void crash(Recovery recovery);
  void yield_if_endless();

  Execution& execution_;
  AgentIndex index_;
  detail::Identity identity_;
  State state_ = State::gone;
  sim::Fiber fiber_;
  std::optional<detail::Runtime> runtime_;
  detail::MemoryStore store_;
  Mailbox mailbox_;
  double time_ = 0;
  ClockPool::Handle clock_;

  const detail::Filter* filter_ = nullptr;
  std::size_t count_ = 1;
  double deadline_ = detail::never;
  Move move_;
  std::vector<std::size_t> chosen_;

  double stop_time_ = 0;
  std::unordered_set<const detail::Packet*> unread_at_stop_;
  bool is_woken_to_stop_ = false;

  bool has_computed_ = false;
  int polls_in_a_row_ = 0;
  int early_timeouts_ = 0;
  std::uint32_t losses_known_ = 0;
  detail::Life life_ = 0;
  std::optional<detail::Life> next_life_;  ///< Set while it unwinds from a crash that it recovers from.
};

}  // namespace amphi::check
