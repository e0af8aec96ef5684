// An agent on a thread of its own, through all its lives. The node calls it with the lock held; its own thread
// takes the lock in each call of the backend.
#pragma once

#include <optional>
#include <unordered_set>

#include "core/agent/inbox.hpp"
#include "core/agent/runtime.hpp"
#include "core/lifecycle/lifecycle.hpp"
#include "transport-real/io/reactor.hpp"
#include "transport-real/node/coordinator.hpp"
#include "transport-real/node/sqlite_store.hpp"
#include "transport-real/node/unread_shares.hpp"
#include "transport-real/wire/frame.hpp"

namespace amphi::real {

class Node;

/// The suspicion against an agent that could not be unwound at the end of a run.
inline std::string describe_unstopped(const std::string& name) {
  return name + " was busy in code of its own, and did not stop";
}

class RealAgent final : public detail::Backend {
 public:
  using State = detail::AgentState;

  /// A spec that is given replaces the identity's.
  RealAgent(Node& node, const detail::Identity& identity, std::optional<detail::AgentSpec> spec = {});

  const detail::Identity& identity() const { return identity_; }
  State state() const { return state_; }

  // These four carry out Lifecycle::Actions. A start that comes while it still unwinds waits for that.
  void start(detail::Life life);
  void crash();
  void power_off();
  /// Returns whether the agent has a handler to run. It is crashed unless it has ended after the grace.
  bool request_stop();
  bool handles_stop() const { return has_thread() && runtime_->handles_stop(); }
  bool is_stopping() const { return is_stopping_; }

  /// Returns false if the agent is busy and has too much unread.
  bool deliver(PacketPtr packet, double now);
  /// Looks again at whatever it waits for.
  void wake();

  void add_contact(Address peer);
  bool has_call_open_to(Address callee) { return !inbox_.calls_to(callee).empty(); }
  /// Ends its open calls to the peer, and makes `on_lost` due.
  void lose(Address peer);
  /// The same for each peer that it is in touch with and for which `is_lost(Address)` holds.
  void lose_contacts(const std::function<bool(Address)>& is_lost);

  // For an open network, in real_agent_open.cpp.

  /// Is like `deliver`, and also returns false if the agent is busy and the sender is over its share.
  bool deliver_from_network(PacketPtr packet, double now);
  const UnreadShares& unread_from_network() const { return shares_; }
  void discard_unread(std::vector<Address> senders);
  std::uint64_t unread_bytes() const { return inbox_.bytes(); }
  Address callee_of(detail::CallId call) const { return inbox_.callee_of(call); }
  bool is_in_touch_with(Address peer) const { return contacts_.contains(peer); }
  bool watches_for_losses() const { return watches_for_losses_; }
  void forget_contact(Address peer) { remove_contact(peer); }
  /// Ends its open calls to the peer. If it was in touch and `is_told`, `on_lost` is due too.
  void lose_if_in_touch(Address peer, bool is_told);

  bool has_thread() const { return runtime_.has_value(); }
  /// Whether only a packet can make it do anything more.
  bool is_passive() const {
    return !has_thread() || (filter_ != nullptr && deadline_ == detail::never && !is_woken_);
  }
  bool is_stuck() const { return has_thread() && is_passive() && !filter_->idle; }
  /// Whether it is busy with too much unread. If so, it resumes the senders when that ends.
  bool holds_up_sender();
  bool awaits_network() const { return is_sending_ || is_dialling_; }
  bool is_busy() const { return has_thread() && has_reached_start_ && filter_ == nullptr && !is_sending_; }
  /// Whether it has something to do now, unless that is in a loop of its own that never blocked.
  bool is_at_work() const { return is_busy() || (has_thread() && is_woken_); }
  /// Such as "node-1:client[0] waits for Pong".
  std::string describe_and_clear_inbox();
  bool holds_up_start() const { return has_thread() && !has_reached_start_; }
  /// Notes the calls that are overdue if they are still open at the end.
  void note_old_calls() { newest_old_call_ = inbox_.newest_open_call(); }
  /// Why it seems to be stuck, if it does.
  std::optional<std::string> suspicion() const;

  double now() override;
  double run_time() override;
  void transmit(PacketPtr packet) override;
  PacketPtr wait(const detail::Filter& filter, double deadline) override;
  double stop_time() override { return stop_time_; }
  void forget(detail::CallId call) override;
  void await_start() override;
  bool listen(Address well_known) override;
  Address listener_at(Address well_known) override;
  Address await_listener(Address well_known, double deadline) override;
  void disconnect(Address peer) override;
  void note_nonsense(Address peer) override;
  void note_asker(Address peer) override { asker_ = peer; }
  bool can_reach(Address agent) override;
  Address spawn(detail::AgentSpec spec) override;
  void compute(double flops, double priority) override;
  void charge(double /*seconds*/, const void* /*site*/) override { await_start(); }
  PacketPtr load(std::string_view key) override;
  void save(std::string_view key, PacketPtr value) override;
  [[noreturn]] void abandon() override;

 private:
  void live();
  void end_life();
  bool pass_on_stop();
  void end_grace();
  void await_start(Lock& lock);
  /// Blocks until `is_over()`, the deadline or a kill.
  template <class IsOver>
  void block(Lock& lock, double deadline, const IsOver& is_over);
  void block_sending(Lock& lock, double deadline, const std::function<bool()>& has_room);
  void keep_up_with_writes(Lock& lock, Address peer);
  void wait_for_room(Lock& lock, Address peer, std::uint64_t own_bytes);
  QueryAnswer ask(Query::Kind kind, Address subject, detail::RoleId role = 0);
  bool can_hold_back() const;
  bool is_congested() const;
  detail::PacketQueue release_inbox();
  bool is_far_behind() const;
  bool make_room_for_loss();
  bool drop_if_asking(Address peer);
  void release_congestion();
  /// Returns false if it was none.
  bool remove_contact(Address peer);
  void put_in_inbox(PacketPtr packet, double now);
  void kill();
  template <class Use>
  void use_store(const Use& use);

  Node& node_;
  detail::Identity identity_;
  std::optional<detail::AgentSpec> own_spec_;
  State state_ = State::not_started;
  std::optional<detail::Runtime> runtime_;
  detail::Life life_ = 0;
  std::optional<detail::Life> next_life_;
  bool is_stopping_ = false;
  double stop_time_ = 0;
  std::optional<SqliteStore> store_;
  Reactor::Sleeper sleeper_;
  detail::Inbox inbox_;
  std::unordered_set<Address> contacts_;
  Address last_contact_;
  UnreadShares shares_;
  Address asker_;  ///< Whom the agent is answering, if anybody. Only its own thread uses this.
  std::size_t unheeded_losses_ = 0;
  bool watches_for_losses_ = false;  ///< Whether it had an `on_lost` handler when it last ran handlers.
  bool holds_up_a_share_ = false;

  const detail::Filter* filter_ = nullptr;  ///< While it waits.
  double deadline_ = detail::never;
  bool is_woken_ = false;
  bool is_sending_ = false;
  bool is_dialling_ = false;
  bool has_polled_without_match_ = false;
  bool has_reached_start_ = false;
  bool holds_up_a_sender_ = false;
  bool connection_keeps_up_ = true;
  std::uint64_t bytes_since_poll_ = 0;
  detail::CallId newest_old_call_ = 0;
};

}  // namespace amphi::real
