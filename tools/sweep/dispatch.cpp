// Spreads the runs over the local cores, or over the tasks of a Slurm job array.
#include "tools/sweep/dispatch.hpp"

#include <fmt/format.h>

#include <list>
#include <numeric>
#include <thread>

#include "core/support/output_file.hpp"
#include "process/files.hpp"
#include "process/interrupt.hpp"
#include "process/job_array.hpp"
#include "tools/sweep/attempt.hpp"

namespace amphi::tools::sweep {
namespace {

constexpr std::chrono::milliseconds array_poll_period(250);

/// A run that is under way. Its files are hashed at its start, since they may be edited before its end.
class Running {
 public:
  Running(const Batch& batch, std::size_t index, Fingerprints& fingerprints)
      : index_(index),
        run_(batch.folder, batch.runs[index]),
        origin_(batch.origin),
        inputs_(fingerprints.of_files_in(run_.options)),
        attempt_(origin_, run_.options, run_.file(".draft"), run_.file(".log")) {
    origin_.sha256 = fingerprints.of(origin_.executable);
  }

  void ask_to_end() const { attempt_.ask_to_end(); }

  bool conclude_if_over(const Watcher& watcher) {
    if (!attempt_.is_over()) return false;
    if (const std::optional<std::string> report = attempt_.report()) {
      detail::write_file(run_.report_file(), with_origin(*report, origin_, inputs_));
      watcher.has_report(index_);
    }
    return true;
  }

 private:
  std::size_t index_;
  Run run_;
  Origin origin_;
  Hashes inputs_;
  Attempt attempt_;
};

std::filesystem::path share_file(const std::filesystem::path& shares, std::size_t task) {
  return shares / fmt::format("{}.json", task);
}

/// Task k has the runs k, k + tasks and so on, which spreads each point's seeds over the tasks.
void write_shares(const Batch& batch, std::size_t tasks, const std::filesystem::path& shares) {
  for (std::size_t task = 0; task < tasks; ++task) {
    Json share = {
        {"origin", to_json(batch.origin)}, {"folder", batch.folder.string()}, {"runs", Json::array()}};
    for (std::size_t run = task; run < batch.runs.size(); run += tasks)
      share["runs"].push_back(batch.runs[run]);
    detail::write_file(share_file(shares, task), as_text(share));
  }
}

}  // namespace

void perform_here(const Batch& batch, std::size_t jobs, const Watcher& watcher) {
  Fingerprints fingerprints;
  std::list<Running> running;
  for (std::size_t next = 0;
       (next < batch.runs.size() || !running.empty()) && !detail::Interrupt::requested();) {
    while (next < batch.runs.size() && running.size() < jobs) running.emplace_back(batch, next++, fingerprints);
    std::this_thread::sleep_for(attempt_poll_period);
    // Slurm ends a task by a signal to all of its processes, and how a run takes that is no fault of the run's.
    if (detail::Interrupt::requested()) break;
    running.remove_if([&](Running& each) { return each.conclude_if_over(watcher); });
    watcher.while_waiting();
  }
  // All at once, since each may take a moment.
  for (const Running& each : running) each.ask_to_end();
}

void perform_on_slurm(const Batch& batch, std::size_t max_tasks, const std::string& sbatch_options,
                      const Watcher& watcher, detail::Console& console) {
  const detail::ScratchFolder shares(batch.folder / "array-");
  detail::JobArray array({std::filesystem::path(batch.origin.executable).filename(),
                          std::min(max_tasks, batch.runs.size()),
                          {detail::own_executable(), "sweep-share", shares.path()},
                          shares.path(),
                          sbatch_options,
                          [&](std::size_t tasks) { write_shares(batch, tasks, shares.path()); }},
                         console);
  console.print("submitted as " + array.name());
  console.flush();

  const std::size_t tasks = array.size();
  std::vector<std::size_t> next_of_task(tasks);
  std::iota(next_of_task.begin(), next_of_task.end(), 0);
  const auto has_report = [&](std::size_t run) {
    return run < batch.runs.size() && std::filesystem::exists(Run(batch.folder, batch.runs[run]).report_file());
  };
  for (std::size_t left = batch.runs.size(); left > 0 && !detail::Interrupt::requested();) {
    std::this_thread::sleep_for(array_poll_period);
    const bool has_ended = std::ranges::count(array.live_tasks(), true) == 0;
    detail::refresh_folder(batch.folder / "runs");
    for (std::size_t& next : next_of_task) {
      for (; has_report(next); next += tasks, --left) watcher.has_report(next);
    }
    if (has_ended && left > 0) detail::fail_to_launch(array.explain_end());
    watcher.while_waiting();
  }
}

void perform_share(const std::filesystem::path& shares) {
  const Json share = Json::parse(detail::Inputs().read(share_file(shares, detail::JobArray::own_task())).text);
  const detail::Interrupt interrupt;
  perform_here({origin_in(share.at("origin")), share.at("folder").get<std::string>(), share.at("runs")}, 1,
               {[](std::size_t /*run*/) {}, [] {}});
}

}  // namespace amphi::tools::sweep
