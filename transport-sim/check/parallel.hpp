#pragma once

#include "transport-sim/check/search.hpp"

namespace amphi::check {

/// Shares the search among copies of this process, so that a program's globals cannot race. Each takes a task
/// for one turn and hands back what is left. `rest` is what nobody got to.
Tally search_in_parallel(Execution& execution, Strategy& strategy, Supervisor& supervisor,
                         const detail::CheckOptions& options);

}  // namespace amphi::check
