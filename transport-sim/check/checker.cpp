// Runs the search here or on workers, and turns its result into a report.
#include "transport-sim/check/checker.hpp"

#include "core/agent/terminate_guard.hpp"
#include "core/faults/fault_file.hpp"
#include "core/support/output_file.hpp"
#include "core/support/text.hpp"
#include "frontend/command/overwrite_guard.hpp"
#include "process/interrupt.hpp"
#include "transport-sim/check/counterexample.hpp"
#include "transport-sim/check/execution/script.hpp"
#include "transport-sim/check/execution/story.hpp"
#include "transport-sim/check/execution/suspicions.hpp"
#include "transport-sim/check/search/array_workers.hpp"
#include "transport-sim/check/search/local_workers.hpp"
#include "transport-sim/check/search/minimise.hpp"
#include "transport-sim/check/search/parallel.hpp"
#include "transport-sim/context/crash_guard.hpp"

namespace amphi::check {
namespace {

using detail::ExitStatus;

Bounds bounds_of(const detail::Options& shared, const CheckOptions& own) {
  return {own.timeouts,     own.crashes, own.drops,    own.steps,
          shared.horizon(), shared.seed, shared.stall, shared.grace};
}

detail::TextFile fault_file_of(detail::Job& job) {
  return job.options.faults_file.empty() ? detail::TextFile()
                                         : open_fault_file(job.options.faults_file, job.inputs);
}

class Checker {
 public:
  Checker(detail::Job& job, const CheckOptions& options)
      : job_(job),
        options_(options),
        deployment_(deploy(job.program, job.options.deployment, nullptr, job.inputs)),
        fault_file_(fault_file_of(job)),
        execution_(deployment_, bounds_of(job.options, options), read_timeline(fault_file_, deployment_),
                   job.console),
        strategy_(make_strategy(options.strategy, {execution_.bounds(), options.depth})),
        budget_({options.executions, options.budget_seconds}, job.console, strategy_->is_exhaustive()) {
    require_no_overwrite(job, deployment_);
    if (!options_.counterexample_file.empty()) detail::require_writable(options_.counterexample_file);
    job_.report_so_far = [this] { return report_so_far(); };
  }
  Checker(const Checker&) = delete;
  Checker& operator=(const Checker&) = delete;
  ~Checker() { job_.report_so_far = nullptr; }

  Report perform() {
    const detail::AddressNames names(deployment_);
    const detail::TerminateGuard terminate_guard;
    const sim::CrashGuard crash_guard([this](const std::string& cause) { report_crash(cause); },
                                      options_.hang_seconds);
    Report report = options_.jobs > 1 || options_.array.on_slurm ? search_with_workers() : search_here();
    if (result_.failure) {
      report = explain_failure();
    } else if (const auto warning = describe_still_clock(execution_);
               warning && job_.options.until != detail::never) {
      job_.console.warn(*warning);
    }
    add_coverage(report);
    return report;
  }

  Report act_as_array_task() {
    detail::Interrupt::stand_down();
    const detail::AddressNames names(deployment_);
    const detail::TerminateGuard terminate_guard;
    serve_assignments(*join_array(job_, options_.array_folder), execution_, *strategy_, options_.hang_seconds);
    job_.options.quiet = true;
    return {};
  }

 private:
  Report search_here() {
    Searcher searcher(execution_, *strategy_);
    strategy_->begin(strategy_->first_tasks(1).front());
    SeenBehaviours seen;
    for (bool has_more = true; has_more && !stopped_by_;) {
      SearchResult turn;
      has_more = searcher.work(budget_.allowance(result_), turn);
      result_.add(std::move(turn), seen);
      warn_of_globals();
      if (has_more) stopped_by_ = budget_.reason_to_stop(result_);
      budget_.show_progress(result_, strategy_->progress());
    }
    return searcher.first_report().value_or(Report());
  }

  Report search_with_workers() {
    // Two executions here give the report its figures, and show whether a global carries over.
    Searcher searcher(execution_, *strategy_);
    strategy_->begin(strategy_->first_tasks(1).front());
    searcher.work(2, result_);
    warn_of_globals();
    if (!result_.failure) {
      const std::unique_ptr<Workers> workers =
          options_.array.on_slurm
              ? submit_array_workers(job_, options_.jobs, options_.array.sbatch_options)
              : fork_local_workers(execution_, *strategy_, options_.jobs, options_.hang_seconds);
      result_ = search_in_parallel(*workers, *strategy_, budget_);
      warn_of_globals();
    }
    if (!result_.rest.empty()) stopped_by_ = budget_.reason_to_stop(result_);
    return searcher.first_report().value_or(Report());
  }

  void warn_of_globals() {
    constexpr std::size_t max_warnings = 10;
    for (const auto& [variable, agent] : result_.changed_globals) {
      if (globals_warned_of_.size() < max_warnings && globals_warned_of_.insert(variable).second)
        job_.console.warn(warning_of_change(variable, agent));
    }
  }

  void repeat(std::span<const Decision> decisions) {
    Script script(decisions);
    check::perform(execution_, script);
  }

  Report explain_failure() {
    Report found;
    set_failure(found, *result_.failure);
    if (result_.failure->exit_status != ExitStatus::program_failed || is_not_deterministic(found)) return found;
    if (is_exit(*result_.failure)) return explain_exit();

    repeat(result_.decisions);
    if (execution_.report_builder().report().outcome != found.outcome) {
      found.failure +=
          "\nThe same choices did not fail a second time, so the program is not deterministic: "
          "look for a global or static variable, the real clock, or a container ordered by pointers.";
      return found;
    }
    const std::vector<Decision> shortest = minimise(execution_);
    execution_.set_log_level(job_.options.log_level);
    repeat(shortest);
    Report report = execution_.report_builder().report();
    set_failure(report, *result_.failure);
    add_story(report);
    return report;
  }

  /// An agent that exits may leave a lock held or a static object half made, so it is not run a second time.
  Report explain_exit() {
    if (!execution_.report_builder().failed()) repeat(result_.decisions);  // A worker found it.
    Report report = execution_.report_builder().report();
    set_failure(report, *result_.failure);
    add_story(report);
    return report;
  }

  void add_story(Report& report) {
    const std::string file = options_.counterexample_file.empty() ? job_.program.name + ".counterexample.json"
                                                                  : options_.counterexample_file;
    const std::string json = to_json(Counterexample::of(execution_, fault_file_, report.failure), deployment_);
    report.failure = tell_story(execution_) + report.failure;
    try {
      detail::write_file(file, json);
      report.counterexample = file;
      report.failure += fmt::format("\nTo see it again, give this program: replay {}", file);
    } catch (const std::system_error& error) {
      job_.console.warn(error.what());
    }
  }

  void report_crash(const std::string& cause) {
    Report report;
    detail::set_failure(report, {Outcome::error, ExitStatus::program_failed, cause});
    add_story(report);
    ++result_.executions;
    add_coverage(report);
    conclude(report, job_);
  }

  Report report_so_far() {
    Report report;
    if (result_.failure) set_failure(report, *result_.failure);
    stopped_by_ = budget_.reason_to_stop(result_);
    add_coverage(report);
    return report;
  }

  void add_coverage(Report& report) const {
    report.seed = job_.options.seed;
    report.executions = result_.executions;
    report.sometimes = result_.sometimes;
    report.suspected.assign(result_.suspected.begin(), result_.suspected.end());
    report.bounds.assign(result_.monitor_bounds.begin(), result_.monitor_bounds.end());
    if (report.outcome != Outcome::ok) report.bounds.emplace_back("the first failure");
    if (stopped_by_) report.bounds.push_back(*stopped_by_);
    if (result_.met_horizon) report.bounds.push_back(fmt::format("--until {:g}s", job_.options.until));
    if (result_.out_of_steps > 0) report.bounds.push_back(fmt::format("--steps {}", options_.steps));
    if (result_.met_monitor_limit) report.bounds.emplace_back("the number of orders that a monitor is shown");
    report.coverage = report.bounds.empty() ? Coverage::exhaustive : Coverage::bounded;
    if (!strategy_->is_exhaustive()) report.coverage = Coverage::sampled;

    if (detail::Interrupt::requested())
      detail::set_failure(report, {Outcome::error, ExitStatus::interrupted, "interrupted"});
    for (const auto& [name, held] : report.sometimes) {
      if (held || report.coverage != Coverage::exhaustive) continue;
      detail::set_failure(report, {Outcome::violation, ExitStatus::program_failed,
                                   fmt::format("sometimes {} holds in no execution", detail::in_quotes(name))});
    }
  }

  detail::Job& job_;
  const CheckOptions& options_;
  detail::Deployment deployment_;
  detail::TextFile fault_file_;
  Execution execution_;
  std::unique_ptr<Strategy> strategy_;
  SearchBudget budget_;
  SearchResult result_;
  std::optional<std::string> stopped_by_;
  std::set<std::string> globals_warned_of_;
};

}  // namespace

Report explore(detail::Job& job, const CheckOptions& options) {
  Checker checker(job, options);
  return options.array_folder.empty() ? checker.perform() : checker.act_as_array_task();
}

}  // namespace amphi::check
