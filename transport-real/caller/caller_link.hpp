// The calls that a Client or a Node has open, and the threads that wait for them.
#pragma once

#include <amphi/caller.hpp>

#include <condition_variable>
#include <mutex>
#include <unordered_map>

#include "core/message/packets.hpp"

namespace amphi::detail {

/// A subclass carries the packets. It may call the protected members with a reactor's lock held, since this
/// class never calls the subclass with its own lock held.
class CallerLink {
 public:
  CallerLink(const CallerLink&) = delete;
  CallerLink& operator=(const CallerLink&) = delete;
  virtual ~CallerLink() = default;

  void send(PacketPtr packet);
  /// Returns the reply, or throws as Socket::call does. `types` holds the request's type and then the reply's.
  PacketPtr call(PacketPtr request, MessageTypes types, Duration timeout);

 protected:
  CallerLink() = default;

  /// Takes what the agent has sent here. Returns what to send back, which may be null.
  PacketPtr receive(PacketPtr packet);
  /// Makes every open call throw Unreachable.
  void fail_calls(const std::string& cause);
  bool has_open_calls();

  virtual Address callee() = 0;
  /// Addresses the packet and sends it. Returns false if the sender should wait until it `has_room`.
  virtual bool forward(PacketPtr packet) = 0;
  virtual bool has_room() = 0;

 private:
  struct OpenCall {
    std::condition_variable ended;
    PacketPtr end;
  };

  std::mutex mutex_;
  std::unordered_map<CallId, OpenCall*> calls_;
  CallId last_call_ = 0;
};

}  // namespace amphi::detail
