// Gets a job array into Slurm's queue, with as many tasks as Slurm will take.
#pragma once

#include <filesystem>
#include <functional>

#include "core/support/console.hpp"
#include "process/command.hpp"

namespace amphi::detail {

struct ArrayRequest {
  std::string name;
  std::size_t max_tasks = 1;
  Command command;               ///< Each task runs it in the present folder.
  std::filesystem::path folder;  ///< For the tasks' logs, on a file system that the nodes share.
  std::string sbatch_options;
  /// If set, it is told the number of tasks before each try to submit them.
  std::function<void(std::size_t tasks)> prepare;
};

struct SubmittedArray {
  std::string id;
  std::string cluster;  ///< Empty for the cluster of this machine. Each cluster numbers its own jobs.
  std::size_t tasks = 0;
};

/// Throws InputError or std::system_error.
SubmittedArray submit_array(const ArrayRequest& request, Console& console);

}  // namespace amphi::detail
