// What has been sent to an agent under `check`, and is unread.
#pragma once

#include <exception>
#include <vector>

#include "core/agent/filter.hpp"
#include "transport-sim/check/execution/causality.hpp"
#include "transport-sim/check/execution/channel.hpp"

namespace amphi::check {

struct QueuedPacket {
  const detail::Packet* packet = nullptr;
  Channel channel = 0;
  EventId sent;
  ClockPool::Handle clock;
  /// How many losses the sender had been told of. A dead peer refuses once for each such count.
  std::uint32_t losses_known = 0;
  bool has_arrived = false;  ///< For certain, since a later one in its channel was read.
};

/// All that was sent to an agent and is unread. There is no order of arrival: a wait may take the oldest
/// match of any channel.
class Mailbox {
 public:
  void post(const QueuedPacket& queued) { queue_.push_back(queued); }
  std::span<const QueuedPacket> queue() const { return queue_; }
  std::vector<QueuedPacket> release();

  void expect_reply(const detail::Packet& request) { open_calls_.push_back({request.call, request.to}); }
  void forget(detail::CallId call) {
    std::erase_if(open_calls_, [call](const OpenCall& open) { return open.id == call; });
  }
  /// Those whose end has not been sent.
  std::vector<detail::CallId> calls_to(Address callee) const;

  /// Starts looking for `count` packets. The filter must live until they are taken.
  void begin_wait(const detail::Filter& filter, std::size_t count);
  /// Brings the candidates up to date. A test that throws makes its packet one, and `rethrow` then throws.
  void scan();
  void rethrow();

  /// The first `count` matches of each channel, in the order in which they were found.
  std::size_t candidates() const { return candidates_.size(); }
  const QueuedPacket& candidate(std::size_t index) const { return queue_[candidates_[index]]; }
  bool can_fill() const { return candidates_.size() >= count_; }
  /// Whether it is certain that the wait need not wait.
  bool is_filled() const;

  /// Removes these candidates, which are in ascending order, and ends the wait.
  void take(std::span<const std::size_t> chosen);

 private:
  struct OpenCall {
    detail::CallId id;
    Address callee;
  };

  void clear_candidates();
  bool matches(const detail::Packet& packet);

  std::vector<QueuedPacket> queue_;
  std::vector<OpenCall> open_calls_;

  const detail::Filter* filter_ = nullptr;
  std::size_t count_ = 1;
  std::size_t scanned_ = 0;
  std::vector<std::size_t> candidates_;
  std::vector<std::uint32_t> candidates_in_channel_;
  std::exception_ptr thrown_;
};

}  // namespace amphi::check
