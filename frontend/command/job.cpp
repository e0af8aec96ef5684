// Opens a job's trace, and ends a job with its trace, report and summary.
#include "frontend/command/job.hpp"

#include <fmt/ranges.h>

#include <filesystem>
#include <ranges>

#include "core/agent/exit_guard.hpp"
#include "core/agent/runtime.hpp"
#include "core/results/report_builder.hpp"
#include "core/support/output_file.hpp"
#include "core/support/text.hpp"
#include "frontend/command/report_format.hpp"
#include "frontend/trace/trace.hpp"
#include "process/interrupt.hpp"

namespace amphi::detail {
namespace {

/// Unlike `set_failure`, this tells of the failure even after an earlier one.
void add_failure(Report& report, Failure failure) {
  if (report.outcome != Outcome::ok) report.failure += '\n' + failure.text;
  set_failure(report, std::move(failure));
}

/// Returns whether it was written.
bool write_output(Report& report, const std::function<void()>& write) {
  Report result;
  catch_into(result, write);
  if (result.outcome == Outcome::ok) return true;
  add_failure(report, {result.outcome, static_cast<ExitStatus>(result.exit_status), result.failure});
  return false;
}

bool write_report(Report& report, const Job& job) {
  const std::string& file = job.options.report_file;
  return !file.empty() && write_output(report, [&] {
    refuse_overwriting_input(file, "the report", job.inputs);
    write_file(file, report_as_json(report, job));
  });
}

/// A mode stops for a failed output as it does for a signal.
void explain_interrupt(Report& report, Console& console) {
  if (report.exit_status != static_cast<int>(ExitStatus::interrupted) || Interrupt::requested()) return;
  report.exit_status = static_cast<int>(ExitStatus::machines_failed);
  report.failure = "interrupted: " + console.lost_output();
}

/// The summary comes after the report is written, and may be the first thing that does not fit.
void print_summary(Report& report, const Job& job, bool has_report_file) {
  const bool never_began = report.exit_status == static_cast<int>(ExitStatus::bad_input);
  if (!job.options.quiet && !never_began) {
    const std::string summary = summary_of(report, job);
    for (const auto line : std::views::split(summary, '\n')) job.console.print({line.begin(), line.end()});
  }
  const std::size_t told = report.failure.size();
  require_whole_output(report, job.console);
  if (report.failure.size() == told) return;
  const std::string& file = job.options.report_file;
  std::error_code ignored;
  // An earlier failure has left the report with the right status.
  if (told == 0 && has_report_file && std::filesystem::is_regular_file(file, ignored) &&
      !write_report(report, job))
    discard_file(file);
  job.console.error(trim(std::string_view(report.failure).substr(told)));
}

}  // namespace

void catch_into(Report& report, const std::function<void()>& step) {
  try {
    step();
  } catch (const InputError& error) {
    set_failure(report, {Outcome::error, ExitStatus::bad_input, error.what()});
  } catch (const std::bad_alloc&) {
    set_failure(report, {Outcome::error, ExitStatus::machines_failed, "out of memory"});
  } catch (const std::system_error& error) {
    set_failure(report, {Outcome::error, ExitStatus::machines_failed, error.what()});
  } catch (const std::exception& error) {
    set_failure(report, {Outcome::error, ExitStatus::program_failed, error.what()});
  }
}

Trace* open_trace(Job& job, const Deployment& deployment, TraceAxis axis) {
  const Options& options = job.options;
  if (options.trace_file.empty()) return nullptr;
  if (options.trace_request.from > options.horizon())
    Place{"--trace-from"}.fail("it is after --until, so the trace would be empty");
  const TraceHeading heading{job.program.name, options.mode,
                             fmt::format("{} {}", job.program.name, fmt::join(options.words, " ")),
                             axis == TraceAxis::steps, options.trace_request};
  job.trace = std::make_shared<Trace>(options.trace_file, heading, deployment);
  return job.trace.get();
}

void require_whole_output(Report& report, Console& console) {
  const std::string lost = console.lost_output();
  // One full disk can fail several outputs, and is named once.
  if (lost.empty() || report.failure.find(lost.substr(lost.rfind("cannot"))) != std::string::npos) return;
  add_failure(report, {Outcome::error, ExitStatus::machines_failed, lost});
}

void conclude(Report& report, const Job& job) {
  if (job.embedder == nullptr) Interrupt::allow_time_to_end();
  explain_interrupt(report, job.console);
  if (job.trace) write_output(report, [&] { job.trace->finish(report); });
  // Flushing may wait for a reader, so a report whose status is settled does not wait for it.
  if (report.outcome == Outcome::ok) require_whole_output(report, job.console);
  const bool has_report_file = write_report(report, job);
  if (!report.failure.empty()) job.console.error(report.failure);
  print_summary(report, job, has_report_file);
}

void conclude_overdue(Report& report, const Job& job) {
  const Runtime* const agent = Runtime::current();
  if (job.report_so_far) report = job.report_so_far();
  const std::string text = agent != nullptr ? agent->stamped("interrupted while it was busy") : "interrupted";
  set_failure(report, {Outcome::error, ExitStatus::interrupted, text});
  if (report.failure == "interrupted") report.failure = text;
  conclude(report, job);
  exit_process(report.exit_status);
}

void conclude_with_crash(const Job& job, const std::string& cause) {
  Report report;
  report.seed = job.options.seed;
  set_failure(report, {Outcome::error, ExitStatus::program_failed, cause});
  conclude(report, job);
}

}  // namespace amphi::detail
