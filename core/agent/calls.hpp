// A call from its request to its end, and the state behind a Future.
#pragma once

#include "core/agent/runtime.hpp"

namespace amphi::detail {

/// A request that was sent, and what is needed to make sense of its end.
struct Call {
  /// Sends the request. `types` holds its type and then the reply's.
  static Call start(Runtime& runtime, Address callee, PacketPtr request, MessageTypes types, Duration timeout);

  /// Blocks for the call's end. Null after the deadline.
  PacketPtr await_end(Runtime& runtime) const;
  /// Throws the call's error, unless `end` is its reply.
  void check(const Packet* end) const;

  CallId id;
  Address callee;
  MessageTypes types;
  Duration timeout;
  double deadline;
};

/// The state behind a Future.
class PendingCall : public std::enable_shared_from_this<PendingCall> {
 public:
  PendingCall(Runtime& runtime, const Call& call);
  PendingCall(const PendingCall&) = delete;
  PendingCall& operator=(const PendingCall&) = delete;
  ~PendingCall();

  const Call& call() const { return call_; }
  const Packet& await_reply();
  void continue_with(Callback<> continuation);

  /// Null stands for a timeout. The continuations go to the loop.
  void end(PacketPtr packet);
  /// The agent is ending.
  void detach();

 private:
  Runtime& runtime_;
  EventLoop* loop_;  ///< Null once the call has ended.
  Call call_;
  PacketPtr end_;
  std::vector<Callback<>> continuations_;  ///< Each holds a Future, which keeps this alive.
  Timer timeout_;
};

}  // namespace amphi::detail
