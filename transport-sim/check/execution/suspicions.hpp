// What looks wrong in an execution that did not fail.
#pragma once

#include "transport-sim/check/execution/execution.hpp"

namespace amphi::check {

/// Adds the overdue calls to the report. The agents must not have been unwound yet.
void suspect_overdue_calls(Execution& execution, Execution::Ending ending);

/// A warning that names the busiest agents, if the last execution used up its steps while no time passed.
std::optional<std::string> describe_still_clock(const Execution& execution);

}  // namespace amphi::check
