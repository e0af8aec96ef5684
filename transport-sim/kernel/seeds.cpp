// Draws the random faults from the seed, and tells in a failure's text what was drawn.
#include "transport-sim/kernel/seeds.hpp"

#include <set>

#include "process/interrupt.hpp"

namespace amphi::sim {
namespace {

void add_new_suspicions(const Report& report, std::vector<std::string>& suspected) {
  constexpr std::size_t max_suspicions = 100;
  for (const std::string& suspicion : report.suspected) {
    if (suspected.size() < max_suspicions && std::ranges::count(suspected, suspicion) == 0)
      suspected.push_back(suspicion);
  }
}

}  // namespace

Report simulate_with_random_faults(Experiment experiment, RandomFaults faults, detail::Console& console) {
  if (faults.crashes == 0 && faults.drops == 0) return Simulation(experiment, console).run();

  const detail::LogLevel log_level = std::exchange(experiment.log_level, detail::LogLevel::off);
  detail::Trace* const trace = std::exchange(experiment.trace, nullptr);
  const Report undisturbed = Simulation(experiment, console).run();
  experiment.trace = trace;
  experiment.log_level = log_level;
  if (undisturbed.outcome != Outcome::ok) return Simulation(experiment, console).run();

  Random random = Random(experiment.seed).fork(0xfa17);
  std::string injected;
  for (int count = faults.crashes; count > 0; --count) {
    detail::Fault& crash = experiment.faults.emplace_back();
    crash.time = random.uniform(0, undisturbed.time.count());
    const auto victim = static_cast<detail::AgentId>(random.below(experiment.deployment.size()));
    crash.targets = {{detail::Target::Kind::agent, victim}};
    injected +=
        fmt::format("\n  injected: {} crashes at {:.6f}", detail::Addressing::deployed(victim), crash.time);
  }
  for (int count = faults.drops; count > 0; --count) {
    experiment.drop_times.push_back(random.uniform(0, undisturbed.time.count()));
    injected += fmt::format("\n  injected: the first send after {:.6f} breaks its connection",
                            experiment.drop_times.back());
  }
  Report report = Simulation(experiment, console).run();
  if (report.outcome != Outcome::ok) report.failure += injected;
  return report;
}

Report try_seeds(Experiment experiment, RandomFaults faults, std::uint64_t count, detail::Console& console) {
  if (count > 1) experiment.log_level = detail::LogLevel::off;
  // Only the last seed is traced. Which one that is shows only afterwards, so it runs again.
  detail::Trace* const trace = count > 1 ? std::exchange(experiment.trace, nullptr) : nullptr;
  Report report;
  std::map<std::string, bool, std::less<>> sometimes;
  std::vector<std::string> suspected;
  std::set<std::string> bounds;
  std::uint64_t done = 0;
  for (; done < count && report.outcome == Outcome::ok; ++done, ++experiment.seed) {
    if (console.progress_due()) console.show_progress(fmt::format("{} of {} seeds", done, count));
    report = simulate_with_random_faults(experiment, faults, console);
    for (const auto& [name, held] : report.sometimes) sometimes[name] |= held;
    add_new_suspicions(report, suspected);
    bounds.insert(report.bounds.begin(), report.bounds.end());
    if (detail::Interrupt::requested())
      detail::set_failure(report, {Outcome::error, detail::ExitStatus::interrupted, "interrupted"});
  }
  if (trace != nullptr) {
    experiment.seed = report.seed;
    experiment.trace = trace;
    simulate_with_random_faults(experiment, faults, console);
  }
  if (report.exit_status == static_cast<int>(detail::ExitStatus::program_failed)) {
    report.failure +=
        fmt::format("\nseed {0} fails; to see it alone, with its log, give --seed {0} --seeds 1", report.seed);
  }
  report.sometimes = std::move(sometimes);
  report.suspected = std::move(suspected);
  report.bounds.assign(bounds.begin(), bounds.end());
  report.executions = done;
  report.coverage = Coverage::sampled;
  return report;
}

}  // namespace amphi::sim
