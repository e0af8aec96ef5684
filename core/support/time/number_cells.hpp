// Finds the unit of times that are plain numbers, and turns them into seconds without losing digits.
#pragma once

#include "core/support/time/time_cell.hpp"
#include "core/support/time/time_options.hpp"

namespace amphi::detail {

/// A number, as its cell has it.
struct TimeNumber {
  const TimeCell* cell;
  double value;
};

/// Goes by the size of the numbers, which are in the order of their rows. Warns of a guess, and throws
/// InputError where none is safe.
TimeFormat find_unit(std::span<const TimeNumber> numbers, Inputs& inputs);

double seconds_in(TimeFormat unit);

/// `unit` is in seconds.
Instant in_seconds(const TimeNumber& number, double unit);

/// Whether that many seconds after the start of 1970 fall in the years 2000 to 2099.
bool is_in_this_century(double seconds);

}  // namespace amphi::detail
