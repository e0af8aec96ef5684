// The flags of `APP check`.
#include "transport-sim/check/check_mode.hpp"

#include "transport-sim/check/checker.hpp"

namespace amphi::check {
namespace {

class CheckMode final : public detail::Mode {
 public:
  void add_flags(detail::Flags& flags, detail::Options& options) override {
    add_deployment_flags(flags, options);
    add_seed_and_until_flags(flags, options);
    add_output_flags(flags, options);
    flags.text("--faults", "FILE", options.faults_file, "A timeline of crashes, restarts and partitions");
    add_patience_flags(flags, options);
    flags.text("--strategy", "NAME", own_.strategy, "dpor (default), dfs, random or pct");
    flags.whole("--timeouts", own_.timeouts, 0, "How often each agent's timers may fire early (default 1)");
    flags.whole("--crashes", own_.crashes, 0, "Crash up to this many agents (default 0)");
    flags.whole("--drops", own_.drops, 0, "Break up to this many connections (default 0)");
    flags.whole("--executions", own_.executions, 1, "Stop after this many (default: all; 10000 when sampling)");
    flags.whole("--steps", own_.steps, 1, "Cut an execution after this many steps (default 10000)");
    flags.quantity("--budget", "TIME", own_.budget_seconds, detail::Dimension::seconds,
                   "Stop after this much real time");
    sim::add_hang_flag(flags, own_.hang_seconds);
    flags.whole("--depth", own_.depth, 1, "The bug depth that pct aims at (default 3)", 100);
    flags.whole("--jobs", own_.jobs, 1, "Search on this many cores, or tasks of an array (default 1)", 1024);
    add_array_flags(flags, own_.array);
    flags.text("--part-of", "FOLDER", own_.array_folder, "");
    flags.text("--counterexample", "FILE", own_.counterexample_file,
               "Where a failure is saved (default APP.counterexample.json)");
  }

  void finish_options(detail::Options& options) override {
    validate(own_.array);
    if (!own_.array_folder.empty()) options.report_file.clear();  // The report is the whole search's.
  }

  detail::NamedFiles files() const override {
    return {.outputs = {{own_.counterexample_file, "the counterexample"}}};
  }

  Report perform(detail::Job& job) override { return explore(job, own_); }

 private:
  CheckOptions own_;
};

}  // namespace

std::unique_ptr<detail::Mode> make_check_mode() { return std::make_unique<CheckMode>(); }

}  // namespace amphi::check
