// Cuts a number into its sign, digits, exponent and unit, and reads the digits under each decimal mark.
#include "core/support/numeral.hpp"

#include <algorithm>
#include <charconv>
#include <string>

#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

constexpr std::string_view minus_sign = "\u2212";
constexpr std::string_view curly_apostrophe = "\u2019";

bool has_digit_at(std::string_view text, std::size_t at) { return at < text.size() && is_digit(text[at]); }

std::string_view without_leading_spaces(std::string_view text) {
  for (text = trim(text); wide_space_at(text) > 0;) text = trim(text.substr(wide_space_at(text)));
  return text;
}

/// Returns whether it is negative.
bool take_sign(std::string_view& text) {
  const bool is_negative = text.starts_with('-') || text.starts_with(minus_sign);
  if (is_negative || text.starts_with('+'))
    text.remove_prefix(text[0] == minus_sign[0] ? minus_sign.size() : 1);
  return is_negative;
}

/// Takes the digits and what stands between them. Every kind of space or apostrophe becomes a plain space.
std::string take_digits(std::string_view& text) {
  std::string digits;
  while (!text.empty()) {
    const char c = text.front();
    std::size_t length = 1;
    if (is_digit(c) || c == '.' || (c == ',' && has_digit_at(text, 1))) {
      digits += c;
    } else {
      if (c != ' ' && c != '\'')
        length = text.starts_with(curly_apostrophe) ? curly_apostrophe.size() : wide_space_at(text);
      if (length == 0 || !has_digit_at(text, length)) break;
      digits += ' ';
    }
    text.remove_prefix(length);
  }
  return digits;
}

/// An "E" with no digit after it is the prefix of a unit.
std::string_view take_exponent(std::string_view& text) {
  if (!text.starts_with('e') && !text.starts_with('E')) return {};
  std::size_t end = text.size() > 1 && (text[1] == '+' || text[1] == '-') ? 2 : 1;
  if (!has_digit_at(text, end)) return {};
  while (has_digit_at(text, end)) ++end;
  const std::string_view exponent = text.substr(0, end);
  text.remove_prefix(end);
  return exponent;
}

/// Whether one kind of separator splits the digits as it would thousands: 12,345,678.
bool groups_thousands(std::string_view digits, std::size_t first) {
  if (first == 0 || first > 3 || digits.starts_with('0') || (digits.size() - first) % 4 != 0) return false;
  for (std::size_t i = first; i < digits.size(); ++i) {
    if ((i - first) % 4 == 0 ? digits[i] != digits[first] : !is_digit(digits[i])) return false;
  }
  return true;
}

std::optional<double> value_under(char mark, std::string digits, std::string_view exponent) {
  const std::size_t mark_at = std::min(digits.find(mark), digits.size());
  const std::string_view whole = std::string_view(digits).substr(0, mark_at);
  const auto first = static_cast<std::size_t>(std::ranges::find_if_not(whole, is_digit) - whole.begin());
  const bool is_grouped = first < whole.size();
  if (is_grouped && !(exponent.empty() && groups_thousands(whole, first))) return std::nullopt;
  if (mark == ',' && mark_at == 0) return std::nullopt;
  if (mark_at < digits.size()) {
    if (!std::ranges::all_of(std::string_view(digits).substr(mark_at + 1), is_digit)) return std::nullopt;
    digits[mark_at] = '_';  // So that it outlasts points that group thousands.
  }
  if (is_grouped) std::erase(digits, char{whole[first]});
  std::ranges::replace(digits, '_', '.');
  digits += exponent;
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return error == std::errc() && end == digits.data() + digits.size() ? std::optional(value) : std::nullopt;
}

}  // namespace

Numeral::Numeral(std::string_view text) {
  text = without_leading_spaces(text);
  const bool is_negative = take_sign(text);
  const std::string digits = take_digits(text);
  const std::string_view exponent = take_exponent(text);
  unit = without_leading_spaces(text);
  under_point = value_under('.', digits, exponent);
  under_comma = std::ranges::all_of(digits, is_digit) ? under_point : value_under(',', digits, exponent);
  if (is_negative && under_point) under_point = -*under_point;
  if (is_negative && under_comma) under_comma = -*under_comma;
}

bool starts_like_number(std::string_view word) {
  take_sign(word);
  return has_digit_at(word, word.starts_with('.') || word.starts_with(',') ? 1 : 0);
}

std::size_t wide_space_at(std::string_view text) {
  if (text.empty() || (text.front() & 0x80) == 0) return 0;
  for (const std::string_view space : {"\u00A0", "\u2002", "\u2003", "\u2007", "\u2009", "\u200A", "\u202F"}) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

}  // namespace amphi::detail
