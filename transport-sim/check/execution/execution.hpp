// Runs the program from its start, again and again, each time as a scheduler says.
#pragma once

#include <memory>

#include "core/results/report_builder.hpp"
#include "transport-sim/check/execution/delivery.hpp"
#include "transport-sim/check/execution/fault_injector.hpp"
#include "transport-sim/containers/weighted_set.hpp"

namespace amphi::check {

class GlobalWatch;

class Execution {
 public:
  enum class Ending : std::uint8_t { complete, failed, past_horizon, out_of_steps, given_up };

  /// A line for the story that is no event: a log line, or the fate of a packet.
  struct Remark {
    std::size_t events_before;
    std::string text;
  };

  /// Throws InputError if the deployment has more agents than there can be stacks.
  Execution(const detail::Deployment& deployment, const Bounds& bounds, std::vector<detail::Fault> timeline,
            detail::Console& console);
  ~Execution();

  /// Remarks are kept from this log level up.
  void set_log_level(detail::LogLevel level) { context_.log_level = level; }
  void set_tracer(detail::Tracer& tracer) { context_.tracer = &tracer; }
  /// Leaves its results in `record`, `decisions` and `report_builder`. The watch is told of each agent's turn.
  Ending run(Scheduler& scheduler, GlobalWatch* watch = nullptr);

  Record& record() { return record_; }
  const Record& record() const { return record_; }
  /// The record of the run before.
  const Record& previous() const { return previous_; }
  std::span<const Decision> decisions() const { return decisions_; }
  std::span<const Remark> remarks() const { return remarks_; }
  detail::ReportBuilder& report_builder();
  /// The agent whose own failure ended it, if any.
  std::optional<AgentIndex> culprit() const { return culprit_; }
  /// "host:role[rank]"
  std::string name_of(AgentIndex agent) const;

  // For schedulers.
  AgentIndex size() const { return size_; }
  CheckAgent& agent(AgentIndex index) const { return *agents_[index]; }
  Phase phase() const { return phase_; }
  std::uint64_t steps() const { return steps_; }
  /// The agents that can read, each with its number of ways to, and those that can time out.
  const sim::WeightedSet& readers() const { return readers_; }
  const sim::WeightedSet& timers() const { return timers_; }
  /// What comes when nothing else can happen: the earliest timeout, or faults that are due no later.
  std::optional<Move> next_timed_move() const;
  /// Calls `visit` with that move, and one for each other timer with the same deadline: those fire together.
  template <class Visit>
  void for_each_simultaneous(const Move& timeout, const Visit& visit) const {
    const double deadline = agent(timeout.agent).deadline();
    timers_.for_each([&](AgentIndex index) {
      if (agent(index).deadline() == deadline) visit(Move{Move::Kind::timeout, index});
    });
  }
  /// The plain moves are the reads; or if there is none, the next timed move.
  std::size_t plain_moves() const { return std::max<std::size_t>(readers_.total(), 1); }
  Move plain_move(std::size_t number) const;
  /// The early timeouts that are allowed.
  std::size_t early_timeouts() const { return early_timers_.total(); }
  Move early_timeout(std::size_t number) const {
    return {Move::Kind::early_timeout, early_timers_.at(number).member};
  }
  Decision decision_for(const Move& move) const;

  // For agents, their delivery and their faults.
  const Bounds& bounds() const { return bounds_; }
  const detail::RunContext& context() const { return context_; }
  detail::Directory& directory() { return *directory_; }
  Delivery& delivery() { return *delivery_; }
  /// Null unless agents can crash.
  FaultInjector* faults() { return faults_ ? &*faults_ : nullptr; }
  Scheduler& scheduler() { return *scheduler_; }
  sim::StackPool& stacks() { return stacks_; }
  bool is_starting() const { return steps_ == 0; }
  bool is_overlong() const;
  bool agents_can_crash() const { return agents_can_crash_; }
  bool keeps_remarks() const { return context_.log_level != detail::LogLevel::off; }

  void schedule(AgentIndex agent) { ready_.push_back(agent); }
  /// Its wait has begun, has ended or has a new candidate.
  void update_moves(const CheckAgent& agent);
  void unwind(AgentIndex agent);
  Address spawn(CheckAgent& parent, detail::AgentSpec spec);
  const Event& add_event(Event&& event);
  void remark(std::string text) { remarks_.push_back({record_.events.size(), std::move(text)}); }
  int ask(Question question, AgentIndex agent, int options);
  /// Whether a crash or a drop happens here.
  bool inject(Question fault, AgentIndex agent);
  void give_up() { is_given_up_ = true; }

 private:
  class Results;

  void reset();
  void add_agent(const CheckAgent* parent);
  Ending play(std::uint64_t last_step);
  void run_ready_agents();
  bool has_stack_for(const CheckAgent& agent) const;
  void make_move(const Move& move);
  bool has_timer() const;
  bool has_faults_due() const;
  Ending judge_end();

  const detail::Deployment& deployment_;
  Bounds bounds_;
  std::vector<detail::Fault> timeline_;
  bool agents_can_crash_;
  std::unique_ptr<Results> results_;
  std::unique_ptr<const detail::Nat> nat_;
  detail::RunContext context_;
  sim::StackPool stacks_{sim::StackPool::unlimited};
  std::uint64_t max_stacks_;
  std::vector<std::unique_ptr<CheckAgent>> agents_;  ///< Kept from one run to the next.

  Scheduler* scheduler_ = nullptr;
  GlobalWatch* watch_ = nullptr;
  std::optional<detail::Directory> directory_;
  std::optional<Delivery> delivery_;
  std::optional<FaultInjector> faults_;
  Record record_;
  Record previous_;
  std::vector<Decision> decisions_;
  std::vector<Remark> remarks_;
  std::vector<AgentIndex> ready_;
  sim::WeightedSet readers_;
  sim::WeightedSet timers_;
  sim::WeightedSet early_timers_;
  AgentIndex size_ = 0;
  AgentIndex running_ = 0;
  std::optional<AgentIndex> culprit_;
  Phase phase_ = 0;
  std::uint64_t steps_ = 0;
  int crashes_left_ = 0;
  int drops_left_ = 0;
  bool is_given_up_ = false;
};

}  // namespace amphi::check
