// Holds sim and run against check: whatever happens in them, down to the counts in the report, must be one of
// the outcomes that check enumerates. It drives the checker's executions itself, since the command reports only
// one of them and stops at a deadlock.
//
// AMPHI_SCENARIOS sets how many scenarios each mode takes, and AMPHI_FIRST_SEED where they start.
#include <fmt/ranges.h>

#include <set>

#include "core/deployment/request.hpp"
#include "tests/agreement/random_scenario.hpp"
#include "transport-sim/check/execution/execution.hpp"
#include "transport-sim/check/strategies/strategy.hpp"

namespace amphi::test {
namespace {

std::string outcome_of(const Report& report) {
  std::string text =
      fmt::format("{}, {} messages, {} bytes\n", to_string(report.outcome), report.messages, report.bytes);
  for (const auto& [name, metric] : report.metrics) text += fmt::format("  {}\n", name);
  return text;
}

/// Follows a strategy, and notices whether two timers or faults are ever due in the same tick. With no early
/// timers check fires them together, while in the other modes either may come a moment before the other.
class TieDetector final : public check::Scheduler {
 public:
  TieDetector(check::Strategy& strategy, const RandomScenario& scenario)
      : strategy_(strategy), scenario_(scenario) {}

  bool has_seen_tie() const { return has_seen_tie_; }

  std::optional<check::Move> next(check::Execution& execution) override {
    const std::optional<check::Move> move = strategy_.next(execution);
    if (move && move->kind != check::Move::Kind::read) {
      const bool is_timer = move->kind == check::Move::Kind::timeout;
      const double time = is_timer ? execution.agent(move->agent).deadline() : execution.faults()->next_time();
      has_seen_tie_ |= count_due(execution, time) > 1;
    }
    return move;
  }
  int answer(check::Question question, check::AgentIndex agent, int options) override {
    return strategy_.answer(question, agent, options);
  }
  void posted(const check::Execution& execution, check::AgentIndex receiver,
              const check::QueuedPacket& queued) override {
    strategy_.posted(execution, receiver, queued);
  }
  void happened(check::Execution& execution, const check::Event& event) override {
    strategy_.happened(execution, event);
  }

 private:
  std::size_t count_due(check::Execution& execution, double time) const {
    std::size_t due = scenario_.faults().count(static_cast<int>(time));
    for (check::AgentIndex index = 0; index < execution.size(); ++index)
      due += execution.agent(index).can_time_out() && execution.agent(index).deadline() == time ? 1 : 0;
    if (execution.faults() == nullptr) return due;
    // A restart that has waited for a stop is due at once, and so ties with all that the stop set off.
    const double after_stop = execution.faults()->lifecycle().next_time();
    if (after_stop <= time) due += after_stop == 0 ? 2 : 1;
    for (const auto& [ends, connection] : execution.faults()->stalled_data().connections())
      due += connection.breaks_at == time ? 1 : 0;
    return due;
  }

  check::Strategy& strategy_;
  const RandomScenario& scenario_;
  bool has_seen_tie_ = false;
};

/// Whether an agent sends through a NAT just when the way opens or closes, without having read the message that
/// opens it. `check` tries only one outcome of that race.
bool races_at_nat(const check::Execution& execution) {
  const detail::Nat* const nat = execution.context().nat;
  const std::vector<check::Event>& events = execution.record().events;
  const auto races = [&](const check::Event& send) {
    if (send.kind != check::Event::Kind::send || !nat->needs_connection(*send.packet)) return false;
    bool opens = false;
    bool was_read = false;
    for (const check::Event& other : events) {
      if (other.id.phase != send.id.phase || other.packet == nullptr) continue;
      if (other.packet->from != send.packet->to || other.packet->to != send.packet->from) continue;
      if (is_hang_up(*other.packet)) return true;
      opens |= is_traffic(*other.packet);
      was_read |= is_traffic(*other.packet) && other.kind == check::Event::Kind::receive && &other < &send;
    }
    return opens && !was_read;
  };
  return nat != nullptr && std::ranges::any_of(events, races);
}

/// Empty for a scenario with a tie, with such a race, or with too many executions.
std::set<std::string> outcomes_in_check(const RandomScenario& scenario, const std::string& deployment_file) {
  constexpr int max_executions = 2000;
  const detail::Program program{
      .roles = {{"agent", [&](Agent& self) { scenario.act(self, 1s); }, scenario.size()}}};
  detail::Inputs inputs;
  const detail::Deployment deployment = detail::deploy(program, {.file = deployment_file}, nullptr, inputs);
  const detail::AddressNames names(deployment);
  detail::Console console(std::cout, std::cerr, false);
  check::Execution execution(deployment,
                             {.steps = 1000,
                              .stall = static_cast<double>(scenario.stall_ticks()),
                              .grace = static_cast<double>(scenario.grace_ticks())},
                             check::read_timeline({"faults", scenario.fault_file(1s)}, deployment), console);
  const std::unique_ptr<check::Strategy> dpor = check::make_dpor({});
  TieDetector scheduler(*dpor, scenario);
  std::set<std::string> outcomes;
  dpor->begin({});
  for (int executions = 0; executions < max_executions && !scheduler.has_seen_tie(); ++executions) {
    if (execution.run(scheduler) != check::Execution::Ending::given_up)
      outcomes.insert(outcome_of(execution.report_builder().report()));
    if (races_at_nat(execution)) break;
    if (!dpor->advance() && !scheduler.has_seen_tie()) return outcomes;
  }
  return {};
}

std::uint64_t from_environment(const char* name, std::uint64_t otherwise) {
  const char* const value = std::getenv(name);
  return value != nullptr ? std::stoull(value) : otherwise;
}

class Agreement : public Scenario {
 public:
  Agreement() {
    app.role("agent", [this](Agent& self) { scenario_->act(self, tick_); });
  }

  /// Real time is not exact, so `ticks` may offer a longer tick to try after a shorter one.
  void hold_against_check(const Words& mode, std::uint64_t scenarios, const std::vector<Duration>& ticks) {
    scenarios = from_environment("AMPHI_SCENARIOS", scenarios);
    for (std::uint64_t seed = from_environment("AMPHI_FIRST_SEED", 0); scenarios > 0; ++seed) {
      if (compare(mode, seed, ticks)) --scenarios;
    }
  }

  /// Returns false if check has no outcomes to compare with.
  bool compare(const Words& mode, std::uint64_t seed, const std::vector<Duration>& ticks) {
    const RandomScenario& scenario = scenario_.emplace(seed, has_stops_and_nats);
    deployment_ = deployment(scenario.actors());
    const std::set<std::string> outcomes = outcomes_in_check(scenario, files.path("deployment.xml"));
    if (outcomes.empty()) return false;
    const auto agrees = [&](Duration tick) { return outcomes.contains(outcome_in(mode, seed, tick)); };
    EXPECT_TRUE(std::ranges::any_of(ticks, agrees))
        << "seed " << seed << ":\n"
        << scenario << "\ngave " << outcome_of(report) << report.failure << "\nbut check has only\n"
        << fmt::format("{}", fmt::join(outcomes, ""));
    return true;
  }

  bool has_stops_and_nats = false;

 private:
  std::string outcome_in(Words words, std::uint64_t seed, Duration tick) {
    tick_ = tick;
    words.insert(words.end(), {deployment_, faults(scenario_->fault_file(tick)),
                               fmt::format("--stall={}", scenario_->stall_ticks() * tick.count()),
                               fmt::format("--grace={}", scenario_->grace_ticks() * tick.count()),
                               fmt::format("--seed={}", seed)});
    return outcome_of(perform(words));
  }

  std::optional<RandomScenario> scenario_;
  std::string deployment_;
  Duration tick_{};
};

TEST_F(Agreement, SimDoesOnlyWhatCheckHasSeen) { hold_against_check({"sim"}, 300, {1s}); }

TEST_F(Agreement, SimWithJitterDoesOnlyWhatCheckHasSeen) {
  hold_against_check({"sim", "--seeds=1"}, 300, {1s});
}

TEST_F(Agreement, OnCrashesAroundCuts) {
  for (const std::uint64_t seed : {3532, 12231, 16043, 24425, 200030})
    EXPECT_TRUE(compare({"sim"}, seed, {1s}));
}

TEST_F(Agreement, RunDoesOnlyWhatCheckHasSeen) { hold_against_check({"run"}, 20, {20ms, 100ms, 500ms}); }

TEST_F(Agreement, OnStopsAndNatsInSim) {
  has_stops_and_nats = true;
  hold_against_check({"sim"}, 200, {1s});
}

TEST_F(Agreement, OnStopsAndNatsInRun) {
  has_stops_and_nats = true;
  hold_against_check({"run"}, 12, {20ms, 100ms, 500ms});
}

}  // namespace
}  // namespace amphi::test
