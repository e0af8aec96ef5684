// Runs the monitors on an execution that has ended.
#pragma once

#include "transport-sim/check/execution/execution.hpp"

namespace amphi::check {

struct MonitorCoverage {
  std::uint64_t orders = 0;
  bool saw_all = true;
};

/// Shows each monitor the execution's announcements in every order that causality allows, and adds what it
/// finds to the execution's report. Past `max_orders`, or fewer for a long history, it tries some at
/// random instead.
MonitorCoverage judge_in_every_order(Execution& execution, bool complete, std::uint64_t max_orders);

inline constexpr std::uint64_t max_monitor_orders = 10'000;

}  // namespace amphi::check
