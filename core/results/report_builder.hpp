// Builds a run's report from what its agents say.
#pragma once

#include <vector>

#include "core/agent/result_sink.hpp"
#include "core/deployment/program.hpp"
#include "core/support/console.hpp"

namespace amphi::detail {

/// Makes no string for a name that is already there.
template <class Value>
Value& entry_for(std::map<std::string, Value, std::less<>>& map, std::string_view name) {
  const auto found = map.find(name);
  return found != map.end() ? found->second : map[std::string(name)];
}

void add_sample(Metric& metric, double value);
void merge(Metric& into, const Metric& other);
/// Keeps a failure that is already there.
void set_failure(Report& report, Failure failure);

/// The result sink that builds a run's report.
class ReportBuilder : public ResultSink {
 public:
  explicit ReportBuilder(Console& console) : console_(console) {}

  void log(double /*time*/, std::string line) override { console_.print(line); }
  void record(std::string_view name, double value) override;
  void sometimes(std::string_view name, bool held) override;
  void announce(PacketPtr event) override { events_.push_back(std::move(event)); }
  void fail(Failure failure) override { set_failure(report_, std::move(failure)); }

  void count(const Packet& packet) {
    ++report_.messages;
    report_.bytes += packet.weight();
  }

  /// Shows the program's monitors what was announced, in order of time. Warns of what they leave undecided.
  void run_monitors(const Program& program, bool complete);

  bool failed() const { return report_.outcome != Outcome::ok; }
  Report& report() { return report_; }

 private:
  Console& console_;
  Report report_;
  std::vector<PacketPtr> events_;
};

}  // namespace amphi::detail
