// The members of Monitor, and what a monitor's findings do to the report.
#include "core/results/monitor_run.hpp"

#include <algorithm>

#include "core/agent/exit_guard.hpp"
#include "core/results/report_builder.hpp"
#include "core/support/text.hpp"

namespace amphi {
namespace {

/// Leaves a monitor's function at its first failed expectation.
struct MonitorViolation {
  std::string what;
};

}  // namespace

std::vector<const detail::Packet*> Monitor::packets(detail::MessageTypes types) { return run_.order_(types); }
void Monitor::violate(const std::string& what) { throw MonitorViolation{what}; }
void Monitor::oblige(const std::string& what) { run_.obligations_.insert(what); }
void Monitor::fulfil(const std::string& what) { run_.obligations_.erase(what); }
bool Monitor::complete() const { return run_.complete_; }

void detail::MonitorRun::meet_bound(std::string bound) {
  if (bound_.empty()) bound_ = std::move(bound);
}

void detail::MonitorRun::judge(const NamedMonitor& monitor, Report& report) {
  constexpr std::size_t max_suspicions = 100;
  const auto says = [&](std::string_view what) {
    return fmt::format("monitor {}: {}", in_quotes(monitor.name), what);
  };
  try {
    const ExitGuard::Callout callout(monitor.name);
    Monitor view(*this);
    monitor.function(view);
  } catch (const MonitorViolation& violation) {
    set_failure(report, {Outcome::violation, ExitStatus::program_failed, says(violation.what)});
  } catch (const std::exception& error) {
    set_failure(report, {Outcome::error, ExitStatus::program_failed,
                         says(fmt::format("uncaught exception: {}", error.what()))});
  }
  if (!bound_.empty()) {
    report.bounds.push_back(bound_);
    report.coverage = Coverage::bounded;
  }
  for (const std::string& obligation : obligations_) {
    const std::string open = says("this never happened: " + obligation);
    if (complete_) {
      set_failure(report, {Outcome::violation, ExitStatus::program_failed, open});
    } else if (report.suspected.size() < max_suspicions && std::ranges::count(report.suspected, open) == 0) {
      report.suspected.push_back(open);
    }
  }
}

}  // namespace amphi
