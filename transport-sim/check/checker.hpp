// One whole check: the search, and then the shortest story and the counterexample of what it found.
#pragma once

#include <optional>

#include "frontend/command/array_flags.hpp"
#include "frontend/command/job.hpp"
#include "transport-sim/context/hang_flag.hpp"

namespace amphi::check {

/// What the flags in check_mode.cpp set.
struct CheckOptions {
  std::string strategy = "dpor";
  int timeouts = 1;
  int crashes = 0;
  int drops = 0;
  std::optional<std::uint64_t> executions;
  std::uint64_t steps = 10'000;
  double budget_seconds = detail::never;
  double hang_seconds = sim::default_hang_seconds;
  int depth = 3;
  int jobs = 1;
  detail::ArrayOptions array;
  std::string array_folder;  ///< Set in a process that is one task of a job array.
  std::string counterexample_file;
};

Report explore(detail::Job& job, const CheckOptions& options);

}  // namespace amphi::check
