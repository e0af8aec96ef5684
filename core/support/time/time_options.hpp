// What the user has said about the times of a table.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

namespace amphi::detail {

/// The unit of numbers, or the order of dates.
enum class TimeFormat : std::uint8_t { s, ms, us, ns, days, day_first, month_first, year_first };

/// As --time-format spells it.
std::string_view name_of(TimeFormat format);

struct TimeOptions {
  std::optional<TimeFormat> format;
  std::optional<std::chrono::minutes> zone;  ///< Of the dates that have none.

  /// These read the words of --time-format and --time-zone, and throw InputError.
  void set_format(std::string_view word);
  void set_zone(std::string_view word);
};

}  // namespace amphi::detail
