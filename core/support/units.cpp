// Reads flags and plain numbers, and takes a lone quantity for a file that holds only that.
#include "core/support/units.hpp"

#include <charconv>
#include <cmath>

#include "core/support/numbers.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {

std::optional<bool> parse_flag(std::string_view text) {
  const std::string word = lower(trim(text));
  if (word == "1" || word == "true" || word == "yes" || word == "on") return true;
  if (word == "0" || word == "false" || word == "no" || word == "off") return false;
  return std::nullopt;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool is_whole_text = error == std::errc() && end == text.data() + text.size();
  return is_whole_text && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

double parse_quantity(std::string_view text, Dimension dimension, const Place& place, std::string_view what) {
  return Numbers(place.file).quantity(text, dimension, place.line, what);
}

}  // namespace amphi::detail
