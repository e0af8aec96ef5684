// Reading the words in users' files.
#pragma once

#include <algorithm>
#include <charconv>
#include <optional>
#include <string>
#include <string_view>

namespace apps {

inline std::string lower(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

inline std::string_view trim(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t\n") + 1);
}

/// A number of a size that sums can bear, and nothing else.
inline std::optional<double> to_number(std::string_view text) {
  constexpr double largest = 1e30;
  text = trim(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  const bool is_good = error == std::errc() && end == text.end() && number >= -largest && number <= largest;
  return is_good ? std::optional(number) : std::nullopt;
}

}  // namespace apps
