// Gets runs done. Each that ends leaves its report, whole, so that nothing else need be remembered.
#pragma once

#include <functional>

#include "core/support/console.hpp"
#include "tools/sweep/sweep_folder.hpp"

namespace amphi::tools::sweep {

struct Batch {
  Origin origin;
  std::filesystem::path folder;
  std::vector<Words> runs;  ///< The options of each.
};

struct Watcher {
  std::function<void(std::size_t run)> has_report;
  std::function<void()> while_waiting;
};

// These return when all runs have ended, or at an interrupt.
void perform_here(const Batch& batch, std::size_t jobs, const Watcher& watcher);
/// Throws std::system_error if the array ends early.
void perform_on_slurm(const Batch& batch, std::size_t max_tasks, const std::string& sbatch_options,
                      const Watcher& watcher, detail::Console& console);

/// What a task of the array does.
void perform_share(const std::filesystem::path& shares);

}  // namespace amphi::tools::sweep
