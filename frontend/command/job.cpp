// Opens a job's trace, and ends a job with its trace, report and summary.
#include "frontend/command/job.hpp"

#include "core/results/report_builder.hpp"
#include "core/support/output_file.hpp"
#include "frontend/command/report_format.hpp"
#include "frontend/trace/trace.hpp"

namespace amphi::detail {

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

void conclude(Report& report, const Job& job) {
  if (job.trace) catch_into(report, [&] { job.trace->finish(report); });
  const std::string& file = job.options.report_file;
  const auto write_report = [&] {
    refuse_overwriting_input(file, "the report", job.inputs);
    write_file(file, report_as_json(report, job));
  };
  if (!file.empty()) catch_into(report, write_report);
  if (!report.failure.empty()) job.console.error(report.failure);
  const bool never_began = report.exit_status == static_cast<int>(ExitStatus::bad_input);
  if (!job.options.quiet && !never_began) job.console.print(summary_of(report, job));
  job.console.flush();
}

void conclude_with_crash(const Job& job, const std::string& cause) {
  Report report;
  report.seed = job.options.seed;
  set_failure(report, {Outcome::error, ExitStatus::program_failed, cause});
  conclude(report, job);
}

}  // namespace amphi::detail
