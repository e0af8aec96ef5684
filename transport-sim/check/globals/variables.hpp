// The program's own global and static variables, as opposed to those of Amphi and of other libraries.
#pragma once

#include "transport-sim/check/globals/executable.hpp"

namespace amphi::check {

struct Variable {
  /// As in the source. It is empty for a stretch of a stripped program, which may hold anything.
  std::string name;
  DataRange range;
  /// If the variable is initialised at its first use, one of these changes then.
  std::vector<DataRange> guards;
};

/// The smallest come first.
const std::vector<Variable>& program_variables();

}  // namespace amphi::check
