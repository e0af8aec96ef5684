// The names of units, in the spellings that people use.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/support/units.hpp"

namespace amphi::detail {

/// How many base units the unit is: "kB" gives 1000, and no unit gives 1. Letter case is free, except where it
/// alone tells bits from bytes.
std::optional<double> unit_factor(std::string_view unit, Dimension dimension);

/// The same for a unit of any dimension.
std::optional<double> unit_factor(std::string_view unit);

/// Why the unit has no factor and what to write instead, as the end of a sentence about its number.
std::string unit_fault(std::string_view unit, Dimension dimension);

}  // namespace amphi::detail
