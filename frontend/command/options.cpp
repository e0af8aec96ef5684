// Declares the shared flags, in the groups that modes take them in.
#include "frontend/command/options.hpp"

namespace amphi::detail {
namespace {

LogLevel parse_log_level(const std::string& word) {
  const std::map<std::string, LogLevel> levels = {
      {"debug", LogLevel::debug}, {"info", LogLevel::info}, {"warn", LogLevel::warn}, {"off", LogLevel::off}};
  const auto level = levels.find(lower(word));
  if (level == levels.end()) Place{"--log"}.fail(in_quotes(word) + " is not debug, info, warn or off");
  return level->second;
}

}  // namespace

void add_output_flags(Flags& flags, Options& options) {
  flags.text("--report", "FILE.json", options.report_file, "Write the report");
  flags.parsed("--log", "LEVEL", "debug, info (default), warn or off",
               [&options](const std::string& word) { options.log_level = parse_log_level(word); });
  flags.flag("--quiet", options.quiet, "Print only what went wrong");
}

void add_seed_and_until_flags(Flags& flags, Options& options) {
  flags.whole("--seed", options.seed, 0, "Seed of all random numbers (default 1)");
  flags.note_if_given("--seed", options.has_seed);
  flags.quantity("--until", "TIME", options.until, Dimension::seconds, "End the run at this time, such as 90s");
}

void add_deployment_flags(Flags& flags, Options& options) {
  DeploymentRequest& deployment = options.deployment;
  flags.text("--deployment", "D.xml", deployment.file, "Start the agents that this file lists");
  flags.texts("--agent", "'ROLE[:COUNT] [ARG...]'", deployment.agents, "Start these agents; repeatable");
  flags.exclude("--agent", "--deployment");
  flags.texts("--restart", "ROLE", deployment.restarting_roles, "Start these agents again after a failure");
}

void add_patience_flags(Flags& flags, Options& options) {
  flags.quantity("--stall", "TIME", options.stall, Dimension::seconds,
                 "Break a connection whose data is stuck this long (default 30s)");
  flags.quantity("--grace", "TIME", options.grace, Dimension::seconds,
                 "How long an agent may take to stop (default 5s)");
}

void add_timing_flags(Flags& flags, Options& options) {
  add_patience_flags(flags, options);
  flags.quantity("--host-speed", "SPEED", options.host_speed, Dimension::flops_per_second,
                 "What one core of this machine counts as (default 1Gf)");
}

void add_trace_flags(Flags& flags, Options& options) {
  flags.text("--trace", "FILE", options.trace_file, "Write a trace: .html, .json (for Perfetto) or .paje");
  TraceRequest& request = options.trace_request;
  flags.quantity("--trace-from", "TIME", request.from, Dimension::seconds,
                 "Trace nothing before this time (in replay, this step)");
  flags.quantity("--trace-until", "TIME", request.until, Dimension::seconds,
                 "Trace nothing after this time (in replay, this step)");
  flags.texts("--trace-agents", "NAME,...", request.agents,
              "Trace only these: ROLE, ROLE[RANK] or HOST; repeatable");
  for (const char* flag : {"--trace-from", "--trace-until", "--trace-agents"}) flags.need(flag, "--trace");
}

}  // namespace amphi::detail
