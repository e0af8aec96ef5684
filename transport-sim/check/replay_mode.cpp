// The flags of `APP replay`, and the comparison of each step with the counterexample's.
#include "transport-sim/check/replay_mode.hpp"

#include "core/agent/terminate_guard.hpp"
#include "frontend/command/overwrite_guard.hpp"
#include "transport-sim/check/counterexample.hpp"
#include "transport-sim/check/execution/script.hpp"
#include "transport-sim/check/execution/story.hpp"
#include "transport-sim/check/replay_tracer.hpp"
#include "transport-sim/context/crash_guard.hpp"
#include "transport-sim/context/hang_flag.hpp"

namespace amphi::check {
namespace {

/// Prints each step as it happens, so that a debugger stops right after the last one shown.
class PrintingScript final : public Script {
 public:
  PrintingScript(const Counterexample& counterexample, const std::string& file, detail::Job& job,
                 std::optional<ReplayTracer>& tracer)
      : Script(counterexample.decisions),
        counterexample_(counterexample),
        file_(file),
        job_(job),
        tracer_(tracer) {}

  void happened(Execution& execution, const Event& event) override {
    const std::size_t step = execution.record().events.size() - 1;
    if (tracer_) tracer_->happened(event);
    print_remarks(execution);
    const std::string text = tell(execution, event);
    print(fmt::format("{:4}  {}", step + 1, text));
    if (step >= counterexample_.steps.size()) return;
    // Another architecture writes the same values as other bytes, which leaves only the text to go by.
    const Counterexample::Step& before = counterexample_.steps[step];
    const bool is_native = counterexample_.layout == detail::native_layout;
    if (is_native ? before.fingerprint != fingerprint(event) : before.text != text)
      execution.report_builder().fail(changed_at(step, text));
  }

  void finish(const Execution& execution) {
    print_remarks(execution);
    if (tracer_) tracer_->list_steps();
  }

  detail::Failure changed_at(std::size_t step, std::string_view now) const {
    return {
        Outcome::error, detail::ExitStatus::bad_input,
        fmt::format(
            "{}: the program has changed since this was written: step {} differs\n  before: {}\n  now:    {}",
            file_, step + 1, counterexample_.steps[step].text, now)};
  }

 private:
  void print_remarks(const Execution& execution) {
    for (; remarks_printed_ < execution.remarks().size(); ++remarks_printed_)
      print("      " + execution.remarks()[remarks_printed_].text);
  }

  void print(std::string_view line) const {
    if (job_.options.quiet) return;
    job_.console.print(line);
    job_.console.flush();
  }

  const Counterexample& counterexample_;
  const std::string& file_;
  detail::Job& job_;
  std::optional<ReplayTracer>& tracer_;
  std::size_t remarks_printed_ = 0;
};

Report replay(detail::Job& job, const std::string& file, double hang_seconds) {
  const auto loaded = read_counterexample(job.inputs.read(file), job.program);
  const Counterexample& counterexample = loaded.first;
  Execution execution(loaded.second, counterexample.bounds, read_timeline(counterexample.faults, loaded.second),
                      job.console);
  execution.set_log_level(job.options.log_level);
  std::optional<ReplayTracer> tracer;
  require_no_overwrite(job, loaded.second);
  if (detail::Trace* trace = open_trace(job, loaded.second, detail::TraceAxis::steps))
    execution.set_tracer(tracer.emplace(execution, *trace));
  PrintingScript script(counterexample, file, job, tracer);

  const detail::AddressNames names(loaded.second);
  const detail::TerminateGuard terminate_guard;
  const sim::CrashGuard crash_guard(
      [&](const std::string& cause) {
        script.finish(execution);
        conclude_with_crash(job, cause);
      },
      hang_seconds);
  perform(execution, script);
  script.finish(execution);

  Report report = execution.report_builder().report();
  report.seed = counterexample.bounds.seed;
  const std::size_t steps = execution.record().events.size();
  if (steps < counterexample.steps.size())
    set_failure(report, script.changed_at(steps, "the execution is over"));
  if (report.outcome == Outcome::ok)
    job.console.warn("the program has changed: these steps no longer lead to\n" + counterexample.failure);
  return report;
}

class ReplayMode final : public detail::Mode {
 public:
  void add_flags(detail::Flags& flags, detail::Options& options) override {
    flags.text("FILE", "", file_, "Written by check");
    sim::add_hang_flag(flags, hang_seconds_);
    add_trace_flags(flags, options);
    add_output_flags(flags, options);
  }

  detail::NamedFiles files() const override { return {.inputs = {file_}}; }
  Report perform(detail::Job& job) override { return replay(job, file_, hang_seconds_); }

 private:
  std::string file_;
  double hang_seconds_ = sim::default_hang_seconds;
};

}  // namespace

std::unique_ptr<detail::Mode> make_replay_mode() { return std::make_unique<ReplayMode>(); }

}  // namespace amphi::check
