// Measures a file's lines block by block, and tells titles and headers by their words.
#include "core/support/lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>

#include "core/support/limits.hpp"
#include "core/support/text.hpp"
#include "core/support/unit_names.hpp"

namespace amphi::detail {
namespace {

void check_line_lengths(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string block(65536, '\0');
  std::size_t length = 0;
  std::ptrdiff_t line_feeds = 0;
  while (file.read(block.data(), std::ssize(block)).gcount() > 0) {
    const std::string_view bytes(block.data(), static_cast<std::size_t>(file.gcount()));
    if (bytes.find(std::string(8, '\0')) != std::string_view::npos) return;  // Inputs says that it is no text.
    if (length + std::min(bytes.find_first_of("\r\n"), bytes.size()) > limits::max_line_bytes)
      refuse_long_line({path, static_cast<int>(line_feeds + 1)});
    line_feeds += std::ranges::count(bytes, '\n');
    const std::size_t last = bytes.find_last_of("\r\n");
    length = last == std::string_view::npos ? length + bytes.size() : bytes.size() - last - 1;
  }
}

bool starts_with_capital(std::string_view word) { return !word.empty() && word[0] >= 'A' && word[0] <= 'Z'; }

/// A real machine may well be called "server", but hardly "Server" or "servers".
bool is_word_for_machines(const std::string& word) {
  constexpr std::array<std::string_view, 6> nouns = {"machine",  "node", "server",
                                                     "computer", "name", "address"};
  std::string noun = lower(word);
  const bool is_plural = noun.ends_with('s') && !noun.ends_with("ss");
  if (is_plural) noun.pop_back();
  if (noun == "host" || noun == "hostname" || noun == "hostfile") return true;
  return (is_plural || starts_with_capital(word)) && std::ranges::count(nouns, noun) > 0;
}

/// Whether the word is a unit, and not the one that a number without any has.
bool rescales(std::string_view word) {
  if (const std::optional<double> factor = unit_factor(word)) return *factor != 1;
  const std::string small = lower(word);
  return small == "%" || small == "percent" || small.ends_with("bps") || small.ends_with("b/s");
}

/// The part of a heading that could be its unit, as in "hours", "load %", "time in ms", "time/ms" and "time_h".
std::string_view likely_unit(std::string_view heading) {
  if (heading.ends_with('%')) return "%";
  const std::string small = lower(heading);
  if (const std::size_t in = small.rfind(" in "); in != std::string::npos) return heading.substr(in + 4);
  if (small.starts_with("time") && small.find_first_of(" /_") == 4) return heading.substr(5);
  return heading.size() > 1 ? heading : std::string_view();
}

void refuse_if_it_rescales(std::string_view unit, const Place& place) {
  if (!rescales(unit)) return;
  const bool is_percent = unit == "%" || equal_ignoring_case(unit, "percent");
  place.fail(
      fmt::format("this header gives the unit {}, but a header is skipped; write {}, and # before the header",
                  in_quotes(unit), is_percent ? "fractions of 1" : "the unit after each number instead"));
}

}  // namespace

TextFile read_lines(Inputs& inputs, const std::string& path) {
  // A pipe has no size and can be read only once, so its lines are measured as they are split.
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(path, no_size);
  if (!no_size && size > limits::max_line_bytes && size <= limits::max_file_bytes) check_line_lengths(path);
  return inputs.read(path);
}

void refuse_long_line(const Place& place) {
  place.fail(fmt::format("the line is over the limit of {} MiB", limits::max_line_bytes >> 20));
}

char delimiter_of(std::span<const TextFile::Line> lines) {
  const auto has_semicolon = [](std::string_view text) { return text.find(';') != std::string_view::npos; };
  return std::ranges::any_of(lines, has_semicolon, &TextFile::Line::text) ? ';' : ' ';
}

void skip_title(std::string_view line, const Place& place, Inputs& inputs) {
  if (place.line > limits::max_title_lines) {
    place.fail(fmt::format("{} is not understood, and a title stands within the first {} lines",
                           in_quotes(line), limits::max_title_lines));
  }
  inputs.warn(place, fmt::format("{} is skipped as a title or header", in_quotes(line)));
}

void refuse_unit_in_header(std::string_view line, const Place& place) {
  constexpr std::string_view openings = "([_";
  for (auto at = line.find_first_of(openings); at != std::string_view::npos;) {
    const std::size_t end = line.find_first_of("([_)] \t,;\"", at + 1);
    const std::string_view unit = line.substr(at + 1, end - at - 1);
    const bool stands_alone = line[at] == '_' ? unit.size() > 1 : line.find_first_of(")]", at) == end;
    if (stands_alone) refuse_if_it_rescales(unit, place);
    at = line.find_first_of(openings, end);
  }
  for (const std::string_view heading : split(line, ",;\t\""))
    refuse_if_it_rescales(likely_unit(heading), place);
}

bool is_title_of_machines(std::span<const std::string> words) {
  if (words.empty()) return false;
  const bool is_sentence = words.size() > 2 && starts_with_capital(words[0]) && !starts_with_capital(words[1]);
  const bool is_fence = words[0].starts_with("```");
  const bool is_label = words.back().ends_with(':') && !words.back().ends_with("::");
  return is_sentence || is_fence || is_label || std::ranges::any_of(words, is_word_for_machines);
}

}  // namespace amphi::detail
