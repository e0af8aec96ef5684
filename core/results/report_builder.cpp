// Adds up metrics, keeps the first failure, and runs the monitors at the end.
#include "core/results/report_builder.hpp"

#include <algorithm>

#include "core/message/types.hpp"
#include "core/results/monitor_run.hpp"

namespace amphi::detail {

void add_sample(Metric& metric, double value) { merge(metric, {1, value, value, value}); }

void merge(Metric& into, const Metric& other) {
  into.min = into.count == 0 ? other.min : std::min(into.min, other.min);
  into.max = into.count == 0 ? other.max : std::max(into.max, other.max);
  into.count += other.count;
  into.sum += other.sum;
}

void set_failure(Report& report, Failure failure) {
  if (report.outcome != Outcome::ok) return;
  report.outcome = failure.outcome;
  report.exit_status = static_cast<int>(failure.exit_status);
  report.failure = std::move(failure.text);
}

void ReportBuilder::record(std::string_view name, double value) {
  add_sample(entry_for(report_.metrics, name), value);
}

void ReportBuilder::sometimes(std::string_view name, bool held) { entry_for(report_.sometimes, name) |= held; }

void ReportBuilder::run_monitors(const Program& program, bool complete) {
  std::ranges::stable_sort(events_, {}, [](const PacketPtr& event) { return event->time; });
  const auto in_order = [this](MessageTypes types) {
    std::vector<const Packet*> events;
    for (const PacketPtr& event : events_) {
      if (lists(types, *event)) events.push_back(event.get());
    }
    return events;
  };
  for (const NamedMonitor& monitor : program.monitors) {
    if (!failed()) MonitorRun(EventOrder(&in_order), complete).judge(monitor, report_);
  }
  for (const std::string& bound : report_.bounds)
    console_.warn("a monitor could not decide whether the run is right, because it met " + bound);
}

}  // namespace amphi::detail
