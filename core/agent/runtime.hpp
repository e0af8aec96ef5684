// One life of one agent: the meaning of the API, which is written here once for all modes.
#pragma once

#include <amphi/agent.hpp>

#include <atomic>
#include <map>

#include "core/agent/backend.hpp"
#include "core/agent/result_sink.hpp"
#include "core/agent/tracer.hpp"
#include "core/agent/unanswered_requests.hpp"
#include "core/message/packets.hpp"

namespace amphi::detail {

class EventLoop;
class Nat;

/// What all agents of a run share.
struct RunContext {
  const Deployment& deployment;
  ResultSink& results;
  std::uint64_t seed;
  LogLevel log_level;
  /// Where no launcher counts lives, this keeps a restarted agent from taking a reply to its earlier self.
  CallId first_call = 0;
  Tracer* tracer = nullptr;     ///< Null unless a trace is written.
  bool repeats_losses = false;  ///< Only to replay a counterexample of the first release.
  const Nat* nat = nullptr;     ///< Null unless an agent is behind one.
};

/// Unwinds a killed agent. It is no std::exception, so that handlers for errors let it pass.
struct Killed {};

class Runtime {
 public:
  /// While one lives, a request to stop cuts no wait short, except one between handlers.
  class DeferredStop {
   public:
    explicit DeferredStop(Runtime& runtime)
        : runtime_(runtime), was_deferred_(std::exchange(runtime.defers_stop_, true)) {}
    DeferredStop(const DeferredStop&) = delete;
    DeferredStop& operator=(const DeferredStop&) = delete;
    ~DeferredStop() { runtime_.defers_stop_ = was_deferred_; }

   private:
    Runtime& runtime_;
    bool was_deferred_;
  };

  /// `life` counts the agent's restarts.
  Runtime(Backend& backend, const RunContext& context, const Identity& identity, std::uint32_t life);
  ~Runtime();

  /// The agent's whole life. Whatever goes wrong in it is told to the result sink.
  void main() noexcept;

  /// From here on the agent has no effect on others, and its next blocking call unwinds it. Any thread may
  /// call.
  void kill() { fate_.store(Fate::killed, std::memory_order_relaxed); }
  /// Is also true while an agent that has stopped is unwound.
  bool killed() const { return fate_.load(std::memory_order_relaxed) != Fate::alive; }
  /// Once `main` is over: whether the agent ended as by a return, which one that has stopped does too.
  bool has_returned() const { return fate_ != Fate::killed; }

  /// Asks the agent to stop, once in a life and after `Backend::stop_time` is set. Any thread may call, and
  /// must then wake the agent. Returns whether it has a handler to run. If not, it is unwound as if it were
  /// killed.
  bool request_stop();
  /// Whether the present wait ends at `Backend::stop_time`, so that only what had arrived by then comes first.
  bool may_heed_stop() const { return stop_ == Stop::requested && !defers_stop_; }
  /// Follows a wait that got nothing. If the request to stop ended it, runs the handlers and ends the agent.
  void heed_stop(double deadline) {
    if (may_heed_stop() && backend_.stop_time() <= deadline) run_stop_handlers();
  }
  bool handles_stop() const { return handles_stop_; }
  void set_handles_stop(bool handles) { handles_stop_ = handles; }

  /// The agent that runs on this thread now, if any. Whoever switches between agents keeps it right.
  static Runtime*& current();

  Agent& agent() { return agent_; }
  Backend& backend() const { return backend_; }
  const RunContext& context() const { return context_; }
  const Identity& identity() const { return identity_; }
  const std::string& role() const { return context_.deployment.program().roles[identity_.spec->role].name; }
  std::string host() const { return context_.deployment.hosts().host_name(identity_.host); }
  std::string name() const { return context_.deployment.name_of(identity_); }
  /// The text after the time and the agent's name.
  std::string stamped(std::string_view text) const;
  Random& random() { return random_; }
  Random& choices() { return choices_; }
  EventLoop& loop();
  const EventLoop* loop_if_any() const { return loop_.get(); }
  void prefetch_loop() const;
  void prefetch_handlers() const;

  void send(Address to, PacketPtr packet);
  /// Returns the call's id.
  CallId send_request(Address to, PacketPtr request);
  /// These two return false if the request was answered before.
  bool reply(RequestId request_id, PacketPtr answer);
  bool refuse(RequestId request_id, const CallFailure& failure);
  void forget(CallId call);

  double deadline_after(Duration timeout) const;
  /// Inline, since after a switch of agents the processor mispredicts the return from each frame.
  [[gnu::always_inline]] PacketPtr wait(const Filter& filter, double deadline) {
    if (!started_) start();
    if (context_.tracer != nullptr) context_.tracer->on_wait(*this, filter, deadline);
    PacketPtr packet = killed() ? nullptr : backend_.wait(filter, deadline);
    if (!packet) heed_stop(deadline);
    if (killed()) unwind();
    if (context_.tracer != nullptr) context_.tracer->on_wake(*this, packet.get());
    return packet;
  }
  /// The same for the event loop, which holds a DeferredStop.
  [[gnu::always_inline]] PacketPtr wait_between_handlers(const Filter& filter, double deadline) {
    defers_stop_ = false;
    PacketPtr packet = wait(filter, deadline);
    defers_stop_ = true;
    return packet;
  }
  void sleep_until(double time);
  /// Takes on the duty to answer, if the packet is a request.
  Arrival accept(PacketPtr packet);
  /// The agent behind an address, or nobody. See Backend::await_listener for the deadline.
  Address resolve(Address address, double deadline);
  /// The address by which this agent last reached that one.
  Address alias_of(Address agent) const;

  void close(Address peer);
  /// Returns whether `on_lost` is due. It is not if no message has been exchanged with that peer since its last
  /// loss, or since `close`.
  bool note_loss(Address peer);
  bool has_started() const { return started_; }

  /// Makes a call to the backend unless the agent is killed, and unwinds it if it is by then.
  template <class Call>
  void call_backend(const Call& call) {
    if (!killed()) call();
    // A destructor that sends or sleeps on the way out is let through.
    if (killed() && std::uncaught_exceptions() == 0) unwind();
  }

  /// The same for a call that counts as blocking.
  template <class Call>
  void call_blocking(const Call& call) {
    if (!started_) start();
    call_backend(call);
  }

  /// Tells the trace, if there is one, what the agent does from now on.
  void trace_activity(Activity activity, double flops = 0) const {
    if (context_.tracer != nullptr) context_.tracer->on_activity(*this, activity, flops);
  }

  void fail(Outcome outcome, ExitStatus exit_status, std::string_view what);
  [[noreturn]] void unwind();

 private:
  struct Extras;
  enum class Fate : std::uint8_t { alive, stopped, killed };
  enum class Stop : std::uint8_t { none, requested, heeded };

  Extras& extras();
  void run_body();
  /// Out of line, since the frames below the body are copied at each switch of agents.
  [[gnu::noinline]] void take_leave();
  [[gnu::noinline]] void run_stop_handlers();
  [[gnu::noinline]] void finish_stopping();
  [[gnu::noinline]] void fail_with_current_exception();
  /// Returns false, and changes nothing, unless the fate is `from`.
  bool change_fate(Fate from, Fate to) { return fate_.compare_exchange_strong(from, to); }
  void start();
  void introduce_and_send(PacketPtr packet);
  void resolve_and_send(PacketPtr packet);
  void trace_send(Packet& packet);

  Backend& backend_;
  const RunContext& context_;
  std::atomic<Fate> fate_ = Fate::alive;
  std::atomic<Stop> stop_ = Stop::none;
  std::atomic<bool> handles_stop_ = false;
  bool defers_stop_ = false;
  bool started_ = false;  ///< Whether it has reached its first blocking call.
  std::uint8_t unwind_attempts_ = 0;
  Identity identity_;
  std::unique_ptr<Extras> extras_;
  std::unique_ptr<EventLoop> loop_;
  std::uint64_t last_id_;  ///< Its calls and its traced messages are numbered together.
  UnansweredRequests unanswered_;
  Random random_;
  Random choices_;  ///< Apart from `random_`, which must give the same numbers where choices are explored.
  Agent agent_{*this};
};

}  // namespace amphi::detail
