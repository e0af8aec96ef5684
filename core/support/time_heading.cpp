// Takes the column's name and a word for time off a heading, and sees whether a unit is left.
#include "core/support/time_heading.hpp"

#include "core/support/text.hpp"
#include "core/support/unit_names.hpp"

namespace amphi::detail {

std::optional<std::string> unit_in_time_heading(std::string_view heading, std::string_view column) {
  std::string letters = lower(heading);
  std::erase_if(letters, [](char c) { return std::string_view(" _-/()[]").find(c) != std::string_view::npos; });
  if (!letters.starts_with(column)) return std::nullopt;
  letters.erase(0, column.size());
  for (const std::string_view word : {"date", "time", "stamp"}) {
    if (letters.starts_with(word)) letters.erase(0, word.size());
  }
  return unit_factor(letters, Dimension::seconds) ? std::optional(letters) : std::nullopt;
}

}  // namespace amphi::detail
