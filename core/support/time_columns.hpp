// Reads the times of a table, which may be numbers or dates. All of them follow one convention, which is found
// from the whole table.
#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "core/support/csv.hpp"

namespace amphi::detail {

/// What the user has said about a table's times.
struct TimeOptions {
  /// The unit of numbers, or the order of dates.
  enum class Format : std::uint8_t { s, ms, us, ns, days, day_first, month_first, year_first };

  std::optional<Format> format;
  std::optional<std::chrono::minutes> zone;  ///< Of the dates that have none.

  /// These read the words of --time-format and --time-zone, and throw InputError.
  void set_format(std::string_view word);
  void set_zone(std::string_view word);
};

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
