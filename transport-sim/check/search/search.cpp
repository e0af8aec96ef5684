// Makes executions, counts them, and applies the limits of a search.
#include "transport-sim/check/search/search.hpp"

#include "process/interrupt.hpp"
#include "transport-sim/check/execution/monitor_orders.hpp"

namespace amphi::check {
namespace {

using Ending = Execution::Ending;

constexpr std::uint64_t default_samples = 10'000;
constexpr std::uint64_t default_endless_executions = 200;
constexpr std::uint64_t events_per_turn = 200'000;
constexpr std::uint64_t sampled_monitor_orders = 10;
constexpr std::size_t max_suspected = 20;

}  // namespace

void SearchResult::add(SearchResult other, SeenBehaviours& seen) {
  executions += other.executions;
  for (const std::uint64_t behaviour : other.behaviours) executions -= seen.is_new(behaviour) ? 0 : 1;
  out_of_steps += other.out_of_steps;
  met_horizon |= other.met_horizon;
  met_monitor_limit |= other.met_monitor_limit;
  for (const auto& [name, held] : other.sometimes) sometimes[name] |= held;
  if (suspected.size() < max_suspected) suspected.merge(other.suspected);
  if (monitor_bounds.size() < max_suspected) monitor_bounds.merge(other.monitor_bounds);
  changed_globals.merge(other.changed_globals);
  if (!failure) {
    failure = std::move(other.failure);
    decisions = std::move(other.decisions);
  }
}

SearchBudget::SearchBudget(SearchLimits limits, detail::Console& console, bool is_exhaustive)
    : limits_(limits),
      console_(console),
      is_exhaustive_(is_exhaustive),
      max_executions_(limits.executions.value_or(
          is_exhaustive || limits.seconds != detail::never ? ~std::uint64_t{0} : default_samples)) {}

double SearchBudget::elapsed() const { return Duration(std::chrono::steady_clock::now() - start_).count(); }

std::optional<std::string> SearchBudget::reason_to_stop(const SearchResult& result) const {
  if (detail::Interrupt::requested()) return "an interrupt";
  if (console_.output_failed()) return "a failed output";
  if (allowance(result) == 0) return fmt::format("--executions {}", max_executions_);
  if (elapsed() >= limits_.seconds) return fmt::format("--budget {:g}s", limits_.seconds);
  // The tree of a program that never ends is too large to finish, so by default it is not attempted.
  if (!limits_.executions && limits_.seconds == detail::never &&
      result.out_of_steps >= default_endless_executions) {
    return "executions that never end (give --until)";
  }
  return std::nullopt;
}

void SearchBudget::show_progress(const SearchResult& result, double done) {
  if (!console_.progress_due()) return;
  const auto executions = static_cast<double>(result.executions);
  if (!is_exhaustive_) done = 0;
  done = std::max({done, executions / static_cast<double>(max_executions_), elapsed() / limits_.seconds});
  std::string line = fmt::format("{} executions, {:.0f} a second", result.executions, executions / elapsed());
  if (done > 1e-9)
    line += fmt::format("; about {:.2g}% done, {:.0f} s to go", 100 * done, elapsed() * (1 - done) / done);
  console_.show_progress(line);
}

bool Searcher::work(std::uint64_t allowance, SearchResult& result) {
  const bool has_more = make_executions(allowance, result);
  globals_.report(result.changed_globals);
  return has_more;
}

bool Searcher::make_executions(std::uint64_t allowance, SearchResult& result) {
  for (std::uint64_t events = 0; events < events_per_turn && result.executions < allowance;) {
    const Ending ending = execution_.run(strategy_, globals_.begin_execution() ? &globals_ : nullptr);
    globals_.end_execution(execution_.record().events.size());
    const std::uint64_t orders = ending != Ending::given_up ? count(ending, result) : 0;
    events += (execution_.record().events.size() + 1) * (1 + orders);
    if (result.failure || !strategy_.advance()) return false;
    if (detail::Interrupt::requested()) break;
    if (!execution_.report_builder().report().bounds.empty()) break;  // A monitor has used up the turn.
  }
  return true;
}

std::uint64_t Searcher::count(Ending ending, SearchResult& result) {
  const std::uint64_t max_orders = strategy_.is_exhaustive() ? max_monitor_orders : sampled_monitor_orders;
  const MonitorCoverage coverage = judge_in_every_order(execution_, ending == Ending::complete, max_orders);
  result.met_monitor_limit |= !coverage.saw_all;
  ++result.executions;
  if (const auto behaviour = strategy_.counts_behaviours() ? hash_behaviour(execution_) : std::nullopt)
    result.behaviours.push_back(*behaviour);
  if (ending == Ending::out_of_steps) ++result.out_of_steps;
  if (ending == Ending::past_horizon) result.met_horizon = true;

  const Report& report = execution_.report_builder().report();
  for (const auto& [name, held] : report.sometimes) result.sometimes[name] |= held;
  if (result.suspected.size() < max_suspected)
    result.suspected.insert(report.suspected.begin(), report.suspected.end());
  result.monitor_bounds.insert(report.bounds.begin(), report.bounds.end());
  if (!first_report_) first_report_ = report;
  if (report.outcome != Outcome::ok) {
    result.failure = {report.outcome, static_cast<detail::ExitStatus>(report.exit_status), report.failure};
    result.decisions.assign(execution_.decisions().begin(), execution_.decisions().end());
  }
  return coverage.orders;
}

}  // namespace amphi::check
