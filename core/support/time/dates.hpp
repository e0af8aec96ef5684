// Reads one date and time of day, as ISO 8601, RFC 5322, logs and spreadsheets write them. What one date cannot
// tell, such as whether 04/03/2024 is in March, is left to whoever has seen the whole file.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

namespace amphi::detail {

enum class DateOrder : std::uint8_t { day_first, month_first, year_first };

struct Date {
  /// The day in each DateOrder, where the calendar has it.
  using Days = std::array<std::optional<std::chrono::sys_days>, 3>;

  Days days;
  bool is_usually_day_first = false;  ///< As 04.03.2024 and 04-Mar-24 are.
  std::chrono::nanoseconds time_of_day{};
  std::optional<std::chrono::minutes> offset;  ///< From UTC.
  std::string unknown_zone;                    ///< An abbreviation whose offset is not known.

  const std::optional<std::chrono::sys_days>& day(DateOrder order) const {
    return days.at(static_cast<std::size_t>(order));
  }
};

class DateParser {
 public:
  /// Returns nothing unless all of the text has the form of a date. One that does not exist has no `days`.
  std::optional<Date> parse(std::string_view text);

 private:
  std::unordered_map<std::string, std::optional<Date::Days>> known_days_;  ///< Most rows repeat a day.
};

/// The offset from UTC of a zone such as "Z", "+01:00", "GMT-5" or "CEST".
std::optional<std::chrono::minutes> parse_zone(std::string_view text);

}  // namespace amphi::detail
