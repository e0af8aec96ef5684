// Reads the heading of a column of times, which may say more than the column's name.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace amphi::detail {

/// If the heading names that column, returns the unit that it gives, which may be empty. "Start Time",
/// "start_ms" and "start (s)" all name `start`.
std::optional<std::string> unit_in_time_heading(std::string_view heading, std::string_view column);

}  // namespace amphi::detail
