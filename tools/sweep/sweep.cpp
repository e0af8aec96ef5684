// Finds the runs that a sweep still lacks, has them made, and writes the tables and the plot.
#include "tools/sweep/sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sched.h>

#include <cerrno>

#include "core/agent/result_sink.hpp"
#include "core/support/output_file.hpp"
#include "core/support/text.hpp"
#include "process/files.hpp"
#include "process/interrupt.hpp"
#include "tools/sweep/dispatch.hpp"
#include "tools/sweep/plot.hpp"
#include "tools/sweep/progress.hpp"

namespace amphi::tools::sweep {
namespace {

constexpr std::size_t default_array_tasks = 100;
constexpr std::size_t max_failures_told = 10;

/// Those that this process may use, which in an allocation or a container are fewer than the machine has.
std::size_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<std::size_t>(CPU_COUNT(&cores)) : 1;
}

Origin origin_for(const SweepRequest& request) {
  detail::validate(request.array);
  for (const std::string& platform : request.grid.platforms) {
    if (!std::filesystem::is_regular_file(platform)) throw InputError(platform, 0, "there is no such file");
  }
  return {find_program(request.grid.command.front()), "", std::filesystem::current_path(), request.timeout};
}

class Sweep {
 public:
  Sweep(const SweepRequest& request, detail::Console& console)
      : request_(request),
        console_(console),
        results_{Grid(request.grid), {}},
        origin_(origin_for(request)),
        folder_(request.folder) {}

  int perform() {
    find_earlier_runs();
    choose_runs();
    const detail::Interrupt interrupt;
    try {
      if (!chosen_.empty()) dispatch();
    } catch (const std::system_error& error) {
      console_.error(error.what());
    }
    for (const std::size_t run : chosen_) {
      if (!results_.rows[run].record) load(run);
    }
    const bool is_written = write_results();
    const int exit_status = conclude();
    return exit_status == 0 && !is_written ? static_cast<int>(detail::ExitStatus::machines_failed)
                                           : exit_status;
  }

 private:
  void load(std::size_t run) {
    Row& row = results_.rows[run];
    // A machine that loses power can leave a new file empty.
    std::string text = detail::file_contents(row.report_file).value_or("");
    if (!text.empty()) row.record = Record::parse({row.report_file, std::move(text)});
  }

  void find_earlier_runs() {
    for (std::size_t run = 0; run < results_.grid.runs(); ++run) {
      results_.rows.push_back({Run(folder_.path(), results_.grid.options_of(run)).report_file(), {}});
      load(run);
    }
  }

  Words changes_since(const Record& record) {
    Hashes hashes = record.inputs;
    hashes[origin_.executable] = record.origin ? record.origin->sha256 : "";
    return fingerprints_.changes_since(hashes);
  }

  /// Nothing is removed before it is certain that the sweep goes ahead.
  void choose_runs() {
    for (std::size_t run = 0; run < results_.rows.size(); ++run) {
      const Row& row = results_.rows[run];
      if (row.record && !(row.has_failed() && request_.redoes_failed)) {
        const Words changes = changes_since(*row.record);
        if (changes.empty()) continue;
        if (!request_.redoes_changed) {
          throw InputError(
              request_.folder, 0,
              changes.front() + " since runs were made here; name a new folder, or give --redo-changed");
        }
      }
      chosen_.push_back(run);
    }
    for (const std::size_t run : chosen_) {
      results_.rows[run].record.reset();
      std::filesystem::remove(results_.rows[run].report_file);
    }
    const std::size_t runs = results_.rows.size();
    console_.print(fmt::format("runs: {} in all, {} made before, {} to make", runs, runs - chosen_.size(),
                               chosen_.size()));
    console_.flush();
  }

  void dispatch() {
    Batch batch{origin_, folder_.path(), {}};
    for (const std::size_t run : chosen_) batch.runs.push_back(results_.grid.options_of(run));
    Progress progress(chosen_.size(), console_);
    const auto note_end = [&](std::size_t index) {
      load(chosen_[index]);
      progress.count(results_.rows[chosen_[index]].has_failed());
    };
    const Watcher watcher{note_end, [&] { progress.show(); }};
    if (request_.array.on_slurm) {
      perform_on_slurm(batch, request_.jobs.value_or(default_array_tasks), request_.array.sbatch_options,
                       watcher, console_);
    } else {
      perform_here(batch, request_.jobs.value_or(usable_cores()), watcher);
    }
  }

  std::string plotted_measure() const {
    const Words measures = results_.measures();
    for (const std::string& name : {request_.plotted, request_.plotted + ".mean"}) {
      if (std::ranges::count(measures, name) > 0) return name;
    }
    console_.warn(fmt::format("--plot: no run has {}, so the time is plotted; the runs have {}",
                              detail::in_quotes(request_.plotted), fmt::join(measures, ", ")));
    return "time";
  }

  /// Returns whether all were written.
  bool write_results() {
    const std::string measure = plotted_measure();
    const std::string title = fmt::format(
        "{} {}", std::filesystem::path(origin_.executable).filename().string(), request_.grid.command[1]);
    console_.print(summary_table(results_, measure));
    // Those of an earlier sweep must not pass for this one's.
    for (const char* name : {"results.csv", "summary.csv", "plot.svg"})
      detail::discard_file(folder_.path() / name);
    try {
      detail::write_file(folder_.path() / "results.csv", results_csv(results_));
      detail::write_file(folder_.path() / "summary.csv", summary_csv(results_));
      detail::write_file(folder_.path() / "plot.svg", plot_svg(results_, measure, title));
    } catch (const std::system_error& error) {
      console_.error(error.what());
      return false;
    }
    console_.print(fmt::format("results.csv, summary.csv and plot.svg are in {}", request_.folder));
    return true;
  }

  int conclude() {
    std::size_t pending = 0;
    std::size_t failures = 0;
    bool has_old_failure = false;
    std::set<int> statuses;
    std::set<std::string> changes;
    for (std::size_t run = 0; run < results_.rows.size(); ++run) {
      const Row& row = results_.rows[run];
      pending += row.record ? 0 : 1;
      if (row.record) std::ranges::move(changes_since(*row.record), std::inserter(changes, changes.end()));
      if (!row.has_failed()) continue;
      has_old_failure |= !std::ranges::binary_search(chosen_, run);
      statuses.insert(row.record->exit_status);
      if (++failures > max_failures_told) continue;
      console_.error(fmt::format("failed: {}: {}\n  {}", results_.grid.describe(run), row.record->cause(),
                                 detail::shell_line({program_invocation_name, "repeat", row.report_file})));
    }
    if (failures > 0) console_.error(fmt::format("{} of {} runs failed", failures, results_.rows.size()));
    if (has_old_failure) console_.error("to try again the runs that failed before, give --redo-failed");
    for (const std::string& change : changes) console_.warn(change + " during the sweep; give --redo-changed");
    if (pending == 0) return statuses.empty() ? 0 : *statuses.begin();
    console_.error(fmt::format("{} of {} runs are pending; the same command goes on with them", pending,
                               results_.rows.size()));
    return static_cast<int>(detail::Interrupt::requested() ? detail::ExitStatus::interrupted
                                                           : detail::ExitStatus::machines_failed);
  }

  const SweepRequest& request_;
  detail::Console& console_;
  Results results_;
  Origin origin_;
  SweepFolder folder_;
  Fingerprints fingerprints_;
  std::vector<std::size_t> chosen_;  ///< The runs to make now.
};

}  // namespace

int perform_sweep(const SweepRequest& request, detail::Console& console) {
  return Sweep(request, console).perform();
}

}  // namespace amphi::tools::sweep
