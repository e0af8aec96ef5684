// What has been sent to an agent under `check`, and is unread.
#pragma once

#include <tsl/robin_map.h>

#include <exception>
#include <map>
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
  Mailbox() = default;
  Mailbox(const Mailbox&) = delete;
  Mailbox& operator=(const Mailbox&) = delete;

  void post(const QueuedPacket& queued);
  std::vector<QueuedPacket> unread() const;
  /// Empties it, and returns what was unread.
  std::vector<QueuedPacket> release();

  void expect_reply(const detail::Packet& request) { open_calls_.emplace(request.call, Call{request.to}); }
  void forget(detail::CallId call);
  /// These two leave out a call whose end is waiting to be read.
  bool is_open(detail::CallId call) const;
  std::vector<detail::CallId> calls_to(Address callee) const;

  /// Starts looking for `count` packets. The filter must live until they are taken.
  void begin_wait(const detail::Filter& filter, std::size_t count);
  /// Brings the candidates up to date. A test that throws makes its packet one, and `rethrow` then throws.
  void scan();
  void rethrow();

  /// The first `count` matches of each channel, in the order in which they were posted.
  std::size_t candidates() const { return wait_->candidates.size(); }
  const QueuedPacket& candidate(std::size_t index) const { return slots_[wait_->candidates[index]].queued; }
  bool can_fill() const { return candidates() >= wait_->count; }
  /// Whether it is certain that the wait need not wait.
  bool is_filled() const { return wait_->arrived >= wait_->count; }

  /// Removes these candidates, which are in ascending order, and ends the wait.
  void take(std::span<const std::size_t> chosen);

 private:
  /// The index of a slot.
  using Position = std::uint32_t;
  static constexpr Position none = ~Position{0};

  struct Call {
    Address callee;
    int unread_ends = 0;
  };

  struct Slot {
    QueuedPacket queued;
    std::uint32_t lane = 0;
    Position next_in_lane = none;
    bool is_taken = false;
  };

  /// The list of one channel's unread packets.
  struct Lane {
    Position first = none;
    Position last = none;
  };

  /// The candidates of one filter among the slots before `scanned`.
  struct Selection {
    const detail::Filter* filter = nullptr;
    std::size_t count = 1;
    Position scanned = 0;
    std::vector<Position> candidates;
    std::vector<std::uint32_t> candidates_in_lane;
    std::size_t arrived = 0;  ///< How many of the candidates have.
  };

  void append(const QueuedPacket& queued);
  void remove(Position position);
  void clear_slots();
  void restart(Selection& selection);
  void consider(Selection& selection, Position position);
  void withdraw_standing_candidate(std::uint32_t lane);
  void scan_index(std::uint64_t key);
  bool matches(const detail::Filter& filter, const detail::Packet& packet);

  std::vector<Slot> slots_;  ///< In the order in which they were posted.
  std::size_t taken_ = 0;
  std::vector<Lane> lanes_;
  tsl::robin_map<Channel, std::uint32_t> lane_of_channel_;
  tsl::robin_map<detail::CallId, Call> open_calls_;

  /// It outlasts a wait, since a server waits for the same again and again.
  Selection standing_{&standing_filter_};
  detail::Filter standing_filter_;
  std::vector<const detail::MessageType*> standing_types_;
  /// For a wait that has a test, takes a set, sleeps, or is for one call or one sender.
  Selection passing_;
  Selection* wait_ = &passing_;
  std::exception_ptr thrown_;

  /// The slots before `indexed_`, by their calls or senders. It is made only where many are unread.
  std::multimap<std::uint64_t, Position> index_;
  Position indexed_ = 0;
};

}  // namespace amphi::check
