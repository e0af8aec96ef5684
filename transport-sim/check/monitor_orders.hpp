#pragma once

#include "transport-sim/check/execution.hpp"

namespace amphi::check {

/// Shows each monitor the execution's announcements in every order that causality allows, and adds what it
/// finds to the execution's report. Past `max_orders` it tries a few at random instead, and returns false.
bool judge_in_every_order(Execution& execution, bool complete, std::uint64_t max_orders);

inline constexpr std::uint64_t max_monitor_orders = 10'000;

}  // namespace amphi::check
