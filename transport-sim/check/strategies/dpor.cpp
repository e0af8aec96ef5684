// Dynamic partial-order reduction, after Flanagan and Godefroid, "Dynamic partial-order reduction for model
// checking software" (POPL 2005). It counts two executions as one if every wait reads the same, which is the
// equivalence of Abdulla et al., "Optimal stateless model checking for reads-from equivalence under sequential
// consistency" (OOPSLA 2019).
//
// It branches on which packet each wait reads, never on the order in which agents run.
//
// The first agent that can read takes each of its candidates in turn. Its spare option is to pass them all over
// and wait for a packet that is not yet sent. No two branches then agree on what that wait reads, so none
// repeats another; a branch in which no such packet comes is given up. The spare is tried only after a race has
// shown that it can succeed: some execution below posted a fitting packet that did not depend on that wait.
// None is missed, because the events that lead to such a packet do not need the wait, and so also occur below.
//
// A timer's spare option is to fire early, in the present phase. It is tried once its wait was seen to end with
// a read instead, or once something that follows from its firing was seen to come too late for a wait of this
// phase.
#include "transport-sim/check/execution/execution.hpp"
#include "transport-sim/check/strategies/tree_search.hpp"

namespace amphi::check {
namespace {

constexpr std::size_t no_choice = ~std::size_t{0};
constexpr AgentIndex none = sim::WeightedSet::none;

/// What a wait could have accepted, erring towards yes. It outlives the filter and its test.
class WaitSummary {
 public:
  explicit WaitSummary(const CheckAgent& agent) : filter_(agent.filter()) {
    for (const detail::MessageType* type : std::exchange(filter_.types, {})) names_ |= name_bit(type->id);
    if (agent.reads_a_set()) return;
    for (std::size_t i = 0; i < std::min<std::size_t>(agent.mailbox().candidates(), 64); ++i)
      blocked_channels_ |= channel_bit(agent.mailbox().candidate(i).channel);
  }

  bool may_accept(const QueuedPacket& queued) const {
    if ((blocked_channels_ & channel_bit(queued.channel)) != 0) return false;
    const detail::Packet& packet = *queued.packet;
    if (filter_.may_accept(packet)) return true;
    const bool is_named = packet.kind <= detail::PacketKind::request && (names_ & name_bit(packet.type)) != 0;
    return is_named && filter_.call == 0 && (!filter_.from || filter_.from == packet.from);
  }

 private:
  static std::uint64_t name_bit(detail::TypeId type) { return std::uint64_t{1} << (type >> 58); }
  static std::uint64_t channel_bit(Channel channel) { return channel < 64 ? std::uint64_t{1} << channel : 0; }

  detail::Filter filter_;
  std::uint64_t names_ = 0;
  std::uint64_t blocked_channels_ = 0;  ///< Those that already had an older match.
};

struct EndedWait {
  EventId end;  ///< Its phase is the last in which it could have read.
  WaitSummary summary;
  std::size_t read_choice;  ///< `no_choice` if it timed out.
};

struct Waiter {
  std::vector<EndedWait> history;
  // Of the present wait:
  std::size_t passed_over = 0;
  std::size_t timer_choice = no_choice;  ///< In the present phase.
};

struct TimerChoice {
  Phase phase;
  std::size_t choice;
  AgentIndex agent;
  std::size_t wait;  ///< In its history.
};

class Dpor final : public TreeSearch {
 public:
  bool counts_behaviours() const override { return true; }

  void begin(const Task& task) override {
    forget_execution();
    TreeSearch::begin(task);
  }

  bool advance() override {
    // The execution was cut or given up before these timers could show whether they matter.
    for (const Waiter& waiter : waiters_) ask_for_spare(waiter.timer_choice);
    forget_execution();
    return TreeSearch::advance();
  }

  std::optional<Move> next(Execution& execution) override {
    if (waiters_.size() < execution.size()) waiters_.resize(execution.size());
    while (agents_seen_ < execution.size()) unoffered_.set(agents_seen_++, 1);
    for (AgentIndex index = unoffered_.first_from(0); index != none; index = unoffered_.first_from(index + 1)) {
      unoffered_.set(index, 0);
      if (const auto move = offer_early_timeout(execution, index)) return move;
    }
    const sim::WeightedSet& readers = execution.readers();
    for (AgentIndex index = readers.first_from(0); index != none; index = readers.first_from(index + 1)) {
      if (const auto move = offer_reads(execution, index)) return move;
    }
    if (!readers.empty()) return std::nullopt;  // They wait for packets that will not come.

    const Move timed = execution.next_timed_move().value();
    execution.timers().for_each([&](AgentIndex index) {
      // Whatever a timer sets off may fare differently before a fault than after it.
      if (timed.kind == Move::Kind::faults) ask_for_spare(waiters_[index].timer_choice);
      waiters_[index].timer_choice = no_choice;
      unoffered_.set(index, 1);
    });
    if (timed.kind == Move::Kind::faults) agents_seen_ = 0;  // Any of them may restart.
    if (timed.kind == Move::Kind::timeout)
      execution.for_each_simultaneous(timed, [&](const Move& each) { end_wait(execution, each, no_choice); });
    return timed;
  }

  void posted(const Execution& execution, AgentIndex receiver, const QueuedPacket& queued) override {
    if (receiver >= waiters_.size()) return;
    const VectorClock clock = execution.record().clocks[queued.clock];
    const std::vector<EndedWait>& history = waiters_[receiver].history;
    for (auto wait = history.rbegin(); wait != history.rend() && !clock.includes(wait->end); ++wait) {
      if (!wait->summary.may_accept(queued)) continue;
      if (wait->end.phase == execution.phase()) {
        ask_for_spare(wait->read_choice);
      } else if (ask_for_early_timers(clock, wait->end.phase)) {
        break;  // The executions that this leads to will find the races with still earlier phases.
      }
    }
  }

  /// Monitors see the announcements of different phases in one order only, so those race too.
  void happened(Execution& execution, const Event& event) override {
    TreeSearch::happened(execution, event);
    if (event.kind == Event::Kind::send) race_at_nat(execution, event);
    if (event.kind != Event::Kind::announce) return;
    const VectorClock clock = execution.record().clocks[event.clock];
    const auto present = std::ranges::lower_bound(announcements_, execution.phase(), {}, &EventId::phase);
    for (auto other = std::make_reverse_iterator(present); other != announcements_.rend(); ++other) {
      if (!clock.includes(*other) && ask_for_early_timers(clock, other->phase)) break;
    }
    announcements_.push_back(event.id);
  }

 private:
  void forget_execution() {
    for (Waiter& waiter : waiters_) {
      waiter.history.clear();
      waiter.passed_over = 0;
      waiter.timer_choice = no_choice;
    }
    agents_seen_ = 0;
    unoffered_.for_each([this](AgentIndex index) { unoffered_.set(index, 0); });
    timer_choices_.clear();
    announcements_.clear();
  }

  void ask_for_spare(std::size_t choice) {
    if (choice != no_choice) trail().ask_for_spare(choice);
  }

  /// Whether a NAT lets a packet in depends on the phases of the sends across it, in both directions.
  void race_at_nat(const Execution& execution, const Event& send) {
    const detail::Nat* const nat = execution.context().nat;
    const detail::Packet& packet = *send.packet;
    if (nat == nullptr || (!nat->parts(packet.from, packet.to) && !nat->parts(packet.to, packet.from))) return;
    const VectorClock clock = execution.record().clocks[send.clock];
    for (Phase phase = execution.phase(); phase-- > 0;) {
      if (ask_for_early_timers(clock, phase)) break;
    }
  }

  std::optional<Move> offer_early_timeout(const Execution& execution, AgentIndex index) {
    Waiter& waiter = waiters_[index];
    if (waiter.timer_choice != no_choice || !execution.agent(index).can_time_out_early()) return std::nullopt;
    const std::size_t choice = trail().position();
    if (trail().choose(1) == 1) return end_wait(execution, {Move::Kind::early_timeout, index}, no_choice);
    waiter.timer_choice = choice;
    timer_choices_.push_back({execution.phase(), choice, index, waiter.history.size()});
    return std::nullopt;
  }

  std::optional<Move> offer_reads(const Execution& execution, AgentIndex index) {
    const CheckAgent& agent = execution.agent(index);
    Waiter& waiter = waiters_[index];
    if (agent.mailbox().candidates() == waiter.passed_over) return std::nullopt;
    const auto ways =
        static_cast<std::uint32_t>(agent.reads_a_set() ? 1 : agent.mailbox().candidates() - waiter.passed_over);
    const std::size_t choice = trail().position();
    const std::uint32_t way = trail().choose(ways);
    if (way == ways) {
      waiter.passed_over = agent.mailbox().candidates();
      return std::nullopt;
    }
    ask_for_spare(waiter.timer_choice);
    return end_wait(execution, {Move::Kind::read, index, waiter.passed_over + way}, choice);
  }

  Move end_wait(const Execution& execution, const Move& move, std::size_t read_choice) {
    const CheckAgent& agent = execution.agent(move.agent);
    Waiter& waiter = waiters_[move.agent];
    waiter.history.push_back({agent.next_event_id(), WaitSummary(agent), read_choice});
    waiter.passed_over = 0;
    waiter.timer_choice = no_choice;
    unoffered_.set(move.agent, 1);
    return move;
  }

  /// Asks for the timers in `clock` that were already set in that phase to fire in it. False if there is none.
  bool ask_for_early_timers(VectorClock clock, Phase phase) {
    bool found = false;
    const auto first = std::ranges::lower_bound(timer_choices_, phase, {}, &TimerChoice::phase);
    for (const TimerChoice& timer : std::span(first, timer_choices_.end())) {
      if (timer.phase != phase) break;
      const std::vector<EndedWait>& history = waiters_[timer.agent].history;
      if (timer.wait >= history.size() || history[timer.wait].read_choice != no_choice) continue;
      if (!clock.includes(history[timer.wait].end)) continue;
      ask_for_spare(timer.choice);
      found = true;
    }
    return found;
  }

  std::vector<Waiter> waiters_;
  AgentIndex agents_seen_ = 0;
  sim::WeightedSet unoffered_;  ///< The agents that may have a timer which has no choice in this phase yet.
  std::vector<TimerChoice> timer_choices_;  ///< Those where the timer did not fire, by phase.
  std::vector<EventId> announcements_;
};

}  // namespace

std::unique_ptr<Strategy> make_dpor(const StrategyOptions& /*options*/) { return std::make_unique<Dpor>(); }

}  // namespace amphi::check
