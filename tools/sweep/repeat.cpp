// Checks that a run's program and inputs are unchanged, runs it again and compares the two reports.
#include "tools/sweep/repeat.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <thread>

#include "core/agent/result_sink.hpp"
#include "process/files.hpp"
#include "process/interrupt.hpp"
#include "tools/sweep/attempt.hpp"

namespace amphi::tools::sweep {
namespace {

/// Also moves to the directory of the run, if that is still there.
Origin return_to_origin(const Record& record, const RepeatRequest& request) {
  if (!record.origin && request.program.empty())
    throw InputError(request.report_file, 0, "only a sweep's reports say where the program is; give --program");
  Origin origin = record.origin.value_or(Origin());
  origin.executable = find_program(request.program.empty() ? origin.executable : request.program);
  std::error_code stays_here;
  std::filesystem::current_path(origin.directory, stays_here);
  return origin;
}

void look_for_changes(const Record& record, const Origin& origin, const RepeatRequest& request,
                      detail::Console& console) {
  Hashes hashes = record.inputs;
  if (record.origin) hashes[origin.executable] = origin.sha256;
  const Words changes = Fingerprints().changes_since(hashes);
  if (changes.empty()) return;
  const std::string told = fmt::format("since this run, {}", fmt::join(changes, ", and "));
  if (!request.accepts_changes) throw InputError(request.report_file, 0, told + "; give --anyway to go on");
  console.warn(told);
}

/// Empty if it was interrupted.
std::optional<Record> run_again(const Origin& origin, const Words& options) {
  const detail::Interrupt interrupt;
  const detail::ScratchFolder scratch(std::filesystem::temp_directory_path() / "amphi-repeat-");
  Attempt attempt(origin, options, scratch.path() / "report.json", "");
  while (!attempt.is_over()) {
    if (detail::Interrupt::requested()) return std::nullopt;
    std::this_thread::sleep_for(attempt_poll_period);
  }
  const std::optional<std::string> report = attempt.report();
  return report ? std::optional(Record::parse({"the new report", *report})) : std::nullopt;
}

Words differences(const Record& before, const Record& now, bool compares_measures) {
  std::map<std::string, std::pair<std::string, std::string>> values = {
      {"outcome", {before.outcome, now.outcome}},
      {"exit_status", {std::to_string(before.exit_status), std::to_string(now.exit_status)}}};
  if (compares_measures) {
    for (const auto& [name, value] : before.measures) values[name] = {fmt::to_string(value), "absent"};
    for (const auto& [name, value] : now.measures)
      values.try_emplace(name, "absent", "").first->second.second = fmt::to_string(value);
  }
  Words lines;
  for (const auto& [name, value] : values) {
    if (value.first != value.second)
      lines.push_back(fmt::format("{} was {} and is {}", name, value.first, value.second));
  }
  return lines;
}

}  // namespace

int repeat_run(const RepeatRequest& request, Context& context) {
  detail::Console& console = context.console;
  const Record before = Record::parse(context.inputs.read(request.report_file));
  const Origin origin = return_to_origin(before, request);
  look_for_changes(before, origin, request, console);
  console.print(fmt::format("cd {} && {} {}", detail::shell_line({std::filesystem::current_path()}),
                            detail::shell_line({origin.executable}), detail::shell_line(before.options)));
  console.flush();
  const std::optional<Record> now = run_again(origin, before.options);
  if (!now) return static_cast<int>(detail::ExitStatus::interrupted);

  const bool is_real = before.options.front() == "run" || before.options.front() == "agent";
  const Words different = differences(before, *now, !is_real);
  if (!different.empty()) {
    console.error(fmt::format("the result differs from the report:\n  {}", fmt::join(different, "\n  ")));
    return 1;
  }
  console.print(is_real ? "the outcome is the same as in the report"
                        : "the result is the same as in the report");
  return 0;
}

}  // namespace amphi::tools::sweep
