// A search in one process: its result, its limits, and the loop that makes its executions.
#pragma once

#include <map>
#include <set>

#include "transport-sim/check/execution/behaviour.hpp"
#include "transport-sim/check/execution/execution.hpp"
#include "transport-sim/check/globals/global_watch.hpp"
#include "transport-sim/check/strategies/strategy.hpp"

namespace amphi::check {

/// What a part of the search found.
struct SearchResult {
  /// Leaves out the executions that are twins of earlier ones.
  void add(SearchResult other, SeenBehaviours& seen);

  std::uint64_t executions = 0;
  std::vector<std::uint64_t> behaviours;  ///< Of those that may have a twin.
  std::uint64_t out_of_steps = 0;
  bool met_horizon = false;
  bool met_monitor_limit = false;
  std::map<std::string, bool, std::less<>> sometimes;
  std::set<std::string> suspected;
  std::set<std::string> monitor_bounds;
  ChangedGlobals changed_globals;

  std::optional<detail::Failure> failure;
  std::vector<Decision> decisions;  ///< That lead to the failure.
  std::vector<Task> rest;           ///< What is left to do.
};
AMPHI_FIELDS(SearchResult, executions, behaviours, out_of_steps, met_horizon, met_monitor_limit, sometimes,
             suspected, monitor_bounds, changed_globals, failure, decisions, rest);

struct SearchLimits {
  std::optional<std::uint64_t> executions;
  double seconds = detail::never;
};

/// Decides when a search stops, and shows how it is going.
class SearchBudget {
 public:
  SearchBudget(SearchLimits limits, detail::Console& console, bool is_exhaustive);

  /// How many more executions may be made.
  std::uint64_t allowance(const SearchResult& result) const {
    return max_executions_ - std::min(result.executions, max_executions_);
  }
  /// Why the search must stop now, if it must.
  std::optional<std::string> reason_to_stop(const SearchResult& result) const;
  /// `done` is a guess from 0 to 1; 0 for none.
  void show_progress(const SearchResult& result, double done);

 private:
  double elapsed() const;

  SearchLimits limits_;
  detail::Console& console_;
  bool is_exhaustive_;
  std::uint64_t max_executions_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Makes executions of one task, in this process.
class Searcher {
 public:
  Searcher(Execution& execution, Strategy& strategy)
      : execution_(execution),
        strategy_(strategy),
        globals_(!execution.context().deployment.program().monitors.empty()) {}

  /// Goes on with the strategy's task, for up to `allowance` executions and some tens of milliseconds.
  /// The allowance counts what the tally holds. Returns false once the task is done or has failed.
  bool work(std::uint64_t allowance, SearchResult& result);

  /// The report of the first execution that was made.
  const std::optional<Report>& first_report() const { return first_report_; }

 private:
  bool make_executions(std::uint64_t allowance, SearchResult& result);
  /// Returns how many orders the monitors were shown.
  std::uint64_t count(Execution::Ending ending, SearchResult& result);

  Execution& execution_;
  Strategy& strategy_;
  GlobalWatch globals_;
  std::optional<Report> first_report_;
};

}  // namespace amphi::check
