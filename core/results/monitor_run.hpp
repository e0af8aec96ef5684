// Calls a monitor's function with the announced events in one order.
#pragma once

#include <amphi/detail/callback.hpp>
#include <amphi/monitor.hpp>

#include <set>

#include "core/deployment/program.hpp"

namespace amphi::detail {

/// Gives the announced events of some types, in one order.
using EventOrder = FunctionRef<std::vector<const Packet*>(MessageTypes)>;

/// One call of a monitor's function.
class MonitorRun {
 public:
  MonitorRun(EventOrder order, bool complete) : order_(order), complete_(complete) {}

  /// Adds to the report the monitor's failure, what it suspects, or the bound that it met.
  void judge(const NamedMonitor& monitor, Report& report);

  static MonitorRun& of(Monitor& monitor) { return monitor.run_; }
  /// The monitor has left something undecided, because of this. Only the first bound is kept.
  void meet_bound(std::string bound);

 private:
  friend Monitor;

  EventOrder order_;
  bool complete_;
  std::set<std::string> obligations_;
  std::string bound_;
};

}  // namespace amphi::detail
