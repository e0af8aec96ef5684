// An agent's handlers, timers and calls under way, and the loop that runs them in order of time.
#pragma once

#include <list>
#include <map>
#include <vector>

#include "core/agent/runtime.hpp"
#include "core/agent/timers.hpp"
#include "core/support/prefetch.hpp"

namespace amphi::detail {

class EventLoop {
 public:
  explicit EventLoop(Runtime& runtime) : runtime_(runtime) {}
  EventLoop(const EventLoop&) = delete;
  EventLoop& operator=(const EventLoop&) = delete;
  ~EventLoop();

  /// A null type stands for lost connections.
  Handler add_handler(const MessageType* type, Callback<const Arrival&> callback);
  Handler add_stop_handler(Callback<const Arrival&> callback);
  /// Calls each of them, oldest first.
  void run_stop_handlers();
  void remove_handler(const void* callback);
  /// A period of 0 fires once.
  Timer add_timer(double due, double period, Callback<> callback);

  /// Runs next, before any timer or message.
  void add_continuation(Callback<> callback) { continuations_.push_back(std::move(callback)); }
  /// False if there is none.
  bool run_continuation();

  void add_call(CallId id, PendingCall& call) { calls_.emplace(id, &call); }
  void remove_call(CallId id) { calls_.erase(id); }
  const std::map<CallId, PendingCall*>& calls() const { return calls_; }

  /// Until `stop` or the deadline. With no deadline, a request that has no handler is refused.
  void run(double deadline);
  bool run_one(double deadline, Filter::Unhandled unhandled);
  void prefetch_handlers() const { prefetch(handlers_.data(), handlers_.size() * sizeof(HandlerEntry)); }
  void stop() { stopped_ = true; }

 private:
  /// All that a dispatch reads is here, so that it follows few pointers.
  struct HandlerEntry {
    TypeId type;  ///< Or a stand-in, for lost connections and for the request to stop.
    const MessageType* description;
    Callback<const Arrival&> callback;
  };

  void list_handled_types();
  const HandlerEntry& handler_of(const Packet& packet) const;
  /// False if no code of the program ran. Out of line, since the frames of a wait are copied at each switch.
  [[gnu::noinline]] bool take(const Filter& filter, PacketPtr packet);
  bool dispatch(PacketPtr packet);
  void call_handler(Callable<const Arrival&>& handler, const Arrival& arrival);

  Runtime& runtime_;
  std::vector<HandlerEntry> handlers_;  ///< Oldest first.
  std::vector<const MessageType*> handled_types_;
  bool handles_losses_ = false;
  bool stopped_ = false;
  Timers timers_;
  std::list<Callback<>> continuations_;
  std::map<CallId, PendingCall*> calls_;
};

}  // namespace amphi::detail
