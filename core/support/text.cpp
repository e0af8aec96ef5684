// Compares and splits text without regard to the locale, and finds the name that a misspelling probably meant.
#include "core/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace amphi::detail {
namespace {

constexpr std::string_view no_break_space = "\xC2\xA0";
constexpr std::size_t max_quoted_bytes = 120;

char lower_letter(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

bool is_white(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/// The Levenshtein distance, ignoring letter case. This is the algorithm of Wagner and Fischer ("The
/// string-to-string correction problem", 1974), keeping one row of the table at a time.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t replaced = diagonal + (lower_letter(letter) == lower_letter(b[j]) ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, diagonal + 1});
    }
  }
  return row.back();
}

std::string escaped(char c) {
  return c == '\n' ? "\\n" : fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
}

/// The bytes of the text's first character, or 0 if they are not UTF-8 (RFC 3629).
std::size_t length_of_character(std::string_view text) {
  constexpr std::array<char32_t, 5> least_code = {0, 0, 0x80, 0x800, 0x10000};
  const auto first = static_cast<unsigned char>(text.front());
  const auto length = static_cast<std::size_t>(std::countl_one(first));
  if (length == 0) return 1;
  if (length == 1 || length > 4 || length > text.size()) return 0;
  char32_t code = first & (0xFFU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6 | (next & 0x3FU);
  }
  return code >= least_code.at(length) && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? length : 0;
}

}  // namespace

std::string_view trim(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    while (!text.empty() && is_white(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_white(text.back())) text.remove_suffix(1);
    if (text.starts_with(no_break_space)) text.remove_prefix(no_break_space.size());
    if (text.ends_with(no_break_space)) text.remove_suffix(no_break_space.size());
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string lowered(text);
  std::ranges::transform(lowered, lowered.begin(), lower_letter);
  return lowered;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower_letter, lower_letter);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of(separators), text.size());
    if (const std::string_view piece = trim(text.substr(0, end)); !piece.empty()) pieces.push_back(piece);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return pieces;
}

std::optional<std::vector<std::string>> split_quoted(std::string_view text) {
  std::vector<std::string> words;
  bool in_word = false;
  char quote = 0;
  for (const char c : text) {
    if (quote == 0 && is_white(c)) {
      in_word = false;
      continue;
    }
    if (!in_word) words.emplace_back();
    in_word = true;
    if (quote != 0 && c == quote) {
      quote = 0;
    } else if (quote == 0 && (c == '"' || c == '\'')) {
      quote = c;
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) return std::nullopt;
  return words;
}

std::string in_quotes(std::string_view text) {
  std::string out = "\"";
  for (const char c : text) {
    const bool starts_character = (c & 0xC0) != 0x80;
    if (out.size() > max_quoted_bytes && starts_character) return out + "...\"";
    if (c == '"' || c == '\\') out += '\\';
    if (static_cast<unsigned char>(c) < ' ') {
      out += escaped(c);
    } else {
      out += c;
    }
  }
  return out + '"';
}

std::string as_utf8(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const std::size_t length = length_of_character(text);
    out += length > 0 ? std::string(text.substr(0, length)) : escaped(text.front());
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return out;
}

std::string as_one_line(std::string_view text) {
  std::string out;
  for (const char c : as_utf8(text)) {
    if (static_cast<unsigned char>(c) < ' ' && c != '\t') {
      out += escaped(c);
    } else {
      out += c;
    }
  }
  return out;
}

std::string suggestion(std::string_view wrong, std::span<const std::string> candidates) {
  if (wrong.size() > max_quoted_bytes) return {};
  const std::string* best = nullptr;
  std::size_t best_distance = wrong.size() < 5 ? 2 : 3;
  for (const std::string& candidate : candidates) {
    if (std::max(candidate.size(), wrong.size()) - std::min(candidate.size(), wrong.size()) > 2) continue;
    if (const std::size_t distance = edit_distance(wrong, candidate); distance < best_distance) {
      best = &candidate;
      best_distance = distance;
    }
  }
  return best != nullptr ? fmt::format(" (did you mean {}?)", in_quotes(*best)) : std::string();
}

}  // namespace amphi::detail
