// Shortens what a message repeats from a file, so that the message stays one line.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <string_view>

namespace workflow {

/// Leaves out the middle of a long text, since names often differ only at their end.
inline std::string excerpt(std::string_view text, std::size_t max_bytes = 60) {
  const auto start_of_character = [&](std::size_t at) {
    while (at > 0 && (text[at] & 0xC0) == 0x80) --at;
    return at;
  };
  std::string shown(text.size() <= max_bytes ? text : text.substr(0, start_of_character(max_bytes / 2)));
  if (text.size() > max_bytes)
    shown.append("...").append(text.substr(start_of_character(text.size() - max_bytes / 2)));
  std::ranges::replace(shown, '\n', ' ');
  return shown;
}

inline std::string in_quotes(std::string_view text) { return fmt::format("{:?}", excerpt(text)); }

}  // namespace workflow
