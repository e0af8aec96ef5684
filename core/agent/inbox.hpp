// What has reached an agent and is still unread, in order of arrival. `sim` and `run` share it.
#pragma once

#include <functional>
#include <memory>

#include "core/agent/filter.hpp"
#include "core/message/packets.hpp"

namespace amphi::detail {

class Inbox {
 public:
  Inbox();
  ~Inbox();

  /// The end of a call is kept only between these two, so a late reply is dropped.
  void expect_reply(const Packet& request);
  void forget(CallId call);
  std::vector<CallId> calls_to(Address callee);
  /// Nobody, unless the call is open.
  Address callee_of(CallId call) const;
  bool is_open(CallId call) const { return static_cast<bool>(callee_of(call)); }
  /// 0 if none is open. A later call has a greater id.
  CallId newest_open_call() const;

  /// Drops what nobody waits for any more, and a loss that is already told here.
  void deliver(PacketPtr packet, double now);

  /// The oldest packet that the filter accepts and that arrived by the deadline, or null.
  /// Packets before the `since`-th arrival are not tested again.
  PacketPtr take(const Filter& filter, double deadline, std::uint64_t since = 0);
  bool empty() const { return bytes_ == 0; }
  std::uint64_t arrivals() const { return arrivals_; }
  /// The memory that the unread packets take.
  std::uint64_t bytes() const { return bytes_; }

  /// Takes out the messages and requests that `is_unwanted`.
  PacketQueue discard(const std::function<bool(const Packet&)>& is_unwanted);
  /// Empties it, oldest first, and forgets all calls.
  PacketQueue release();

 private:
  /// What few agents ever need.
  struct Overflow;

  Overflow& overflow();
  PacketQueue take_all();
  bool close_call(CallId call);
  /// Inline, since `take` is its only caller and every receive goes through it.
  inline PacketPtr take_from_queue(const Filter& filter, double deadline, std::uint64_t since);

  PacketQueue queue_;
  std::uint64_t arrivals_ = 0;
  std::uint64_t bytes_ = 0;
  CallId open_call_ = 0;
  Address open_callee_;
  std::unique_ptr<Overflow> overflow_;
};

}  // namespace amphi::detail
