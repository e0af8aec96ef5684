// Reads the times of a table, which may be numbers or dates. All of them follow one convention, which is found
// from the whole table.
#pragma once

#include <optional>
#include <vector>

#include "core/support/csv.hpp"
#include "core/support/time/time_options.hpp"

namespace amphi::detail {

struct TimeColumns {
  std::size_t start;
  std::size_t end;                      ///< It and its cells may be missing.
  std::optional<std::size_t> duration;  ///< It stands in for a missing `end`.
  /// Whether plain numbers stay as they are. Dates always count from the earliest.
  bool keeps_zero = false;
};

struct Interval {
  double start;
  std::optional<double> end;
};

/// One for each row, in seconds since the earliest time.
std::vector<Interval> read_intervals(const CsvTable& table, const TimeColumns& columns,
                                     const TimeOptions& options, Inputs& inputs);

}  // namespace amphi::detail
