// The options that several modes share, and the flags that set them. A flag that only one mode has is declared
// in that mode's own file. docs/command-line.md explains each.
#pragma once

#include <amphi/agent.hpp>

#include <string>
#include <vector>

#include "core/deployment/request.hpp"
#include "core/lifecycle/agent_state.hpp"
#include "core/support/limits.hpp"
#include "frontend/command/flags.hpp"
#include "frontend/trace/formats/request.hpp"

namespace amphi::detail {

struct Options {
  std::vector<std::string> words;  ///< The command line, as it was given.
  std::string mode;

  DeploymentRequest deployment;
  std::uint64_t seed = 1;
  bool has_seed = false;  ///< Whether --seed was given.
  double until = never;
  std::string faults_file;
  double host_speed = 1e9;  ///< What a core of this machine counts as, in flops a second.
  double stall = limits::default_stall_seconds;
  double grace = default_grace_seconds;
  std::string report_file;
  std::string trace_file;
  TraceRequest trace_request;
  LogLevel log_level = LogLevel::info;
  bool quiet = false;

  /// Just past `until`, so that rounding does not lose a timer that is due exactly then.
  double horizon() const { return until * (1 + 1e-12); }
};

/// --deployment, --agent and --restart
void add_deployment_flags(Flags& flags, Options& options);
/// --seed and --until
void add_seed_and_until_flags(Flags& flags, Options& options);
/// --report, --log and --quiet
void add_output_flags(Flags& flags, Options& options);
/// --stall and --grace
void add_patience_flags(Flags& flags, Options& options);
/// Those two and --host-speed
void add_timing_flags(Flags& flags, Options& options);
/// --trace, and the flags that choose what it holds
void add_trace_flags(Flags& flags, Options& options);

}  // namespace amphi::detail
