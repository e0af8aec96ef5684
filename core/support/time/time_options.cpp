// Reads the words of --time-format and --time-zone.
#include "core/support/time/time_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/support/inputs.hpp"
#include "core/support/text.hpp"
#include "core/support/time/dates.hpp"

namespace amphi::detail {
namespace {

constexpr std::array<std::string_view, 8> format_names = {"s",    "ms",        "us",          "ns",
                                                          "days", "day-first", "month-first", "year-first"};

}  // namespace

std::string_view name_of(TimeFormat format) { return format_names.at(static_cast<std::size_t>(format)); }

void TimeOptions::set_format(std::string_view word) {
  const auto* name = std::ranges::find(format_names, lower(word));
  if (name == format_names.end())
    Place{"--time-format"}.fail(
        fmt::format("{} is not one of {}", in_quotes(word), fmt::join(format_names, ", ")));
  format = static_cast<TimeFormat>(name - format_names.begin());
}

void TimeOptions::set_zone(std::string_view word) {
  zone = parse_zone(word);
  if (!zone) Place{"--time-zone"}.fail(in_quotes(word) + " is not UTC or an offset from it, such as +01:00");
}

}  // namespace amphi::detail
