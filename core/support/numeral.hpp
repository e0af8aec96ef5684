// Takes apart one number as people write it, such as "1.234,5 ms", without knowing its file's convention.
#pragma once

#include <optional>
#include <string_view>

namespace amphi::detail {

/// "1,5" has a value only under a decimal comma, "15" has the same under both, and "1,500" has two.
struct Numeral {
  std::optional<double> under_point;  ///< If the decimal mark is a point.
  std::optional<double> under_comma;
  std::string_view unit;  ///< All that follows the number.

  /// Thousands may be grouped by the other mark, by an apostrophe or by a space of any width.
  explicit Numeral(std::string_view text);

  bool has_value() const { return under_point || under_comma; }
  bool has_two_values() const { return under_point && under_comma && *under_point != *under_comma; }
};

/// Whether the word starts as a number does. Such a word is a number or a mistake, and never a title.
bool starts_like_number(std::string_view word);

/// The length in bytes of the no-break, thin or other typographic space that starts the text, or else 0.
std::size_t wide_space_at(std::string_view text);

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

}  // namespace amphi::detail
