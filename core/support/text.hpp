// Small operations on text, for reading inputs and wording errors.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace amphi::detail {

/// Drops white space, no-break spaces included, from both ends.
std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);

/// Cuts at each of `separators`, trims the pieces and drops the empty ones.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// Cuts at white space, but not inside single or double quotes. Returns nothing if a quote never closes.
std::optional<std::vector<std::string>> split_quoted(std::string_view text);

/// The text in double quotes, with control characters escaped and a long tail left out.
std::string in_quotes(std::string_view text);

/// The text with each byte that is no part of UTF-8 written as `\xNN`.
std::string as_utf8(std::string_view text);
/// The same for control characters too, so that the text is one line and does nothing to a terminal.
std::string as_one_line(std::string_view text);

/// ` (did you mean "x"?)` if one of `candidates` is close to `wrong`, else nothing.
std::string suggestion(std::string_view wrong, std::span<const std::string> candidates);

}  // namespace amphi::detail
