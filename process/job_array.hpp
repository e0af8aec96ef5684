// Runs many copies of a command on a Slurm cluster.
#pragma once

#include <chrono>
#include <set>

#include "process/array_submission.hpp"
#include "process/slurm_command.hpp"

namespace amphi::detail {

/// A Slurm job array. What is left of it is cancelled when this object goes, or this process, however that
/// ends.
class JobArray {
 public:
  /// Warns on `console` of a task that Slurm ends, and of a controller that does not answer. Throws InputError
  /// or std::system_error.
  JobArray(const ArrayRequest& request, Console& console);
  ~JobArray();

  /// In a task, its index from 0. Throws InputError elsewhere.
  static std::size_t own_task();

  /// Such as "Slurm job 7" or "Slurm job 7 on cluster west".
  std::string name() const;
  /// Fewer than were asked for, if Slurm has a limit.
  std::size_t size() const { return job_.tasks; }
  /// Whether each task is still waiting or running. This never waits for Slurm, which is asked more rarely as
  /// the job grows older, so the answer may be half a minute old.
  const std::vector<bool>& live_tasks();
  /// Says that the array has ended, why its tasks did, and what they last printed.
  std::string explain_end() const;

 private:
  using Clock = std::chrono::steady_clock;

  /// Aims `command`, which is squeue or scancel, at this job's cluster and at all jobs there.
  Command on_own_cluster(Command command) const;
  void read_queue(std::string_view table);
  std::string causes_of_end() const;

  Console& console_;
  std::filesystem::path log_folder_;
  SubmittedArray job_;
  std::unique_ptr<Child> canceller_;
  std::vector<bool> live_;
  std::vector<std::string> states_;  ///< The last that squeue showed of each task.
  std::set<std::string> states_warned_of_;
  std::optional<SlurmCommand> squeue_;  ///< While one runs.
  bool has_squeue_failed_ = false;
  Clock::time_point submitted_ = Clock::now();
  Clock::time_point asked_ = submitted_;
};

}  // namespace amphi::detail
