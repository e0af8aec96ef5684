// Reads a unit from its end: first "per second", then the base unit, and then the prefix that is left.
#include "core/support/unit_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <initializer_list>

#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

using Spellings = std::initializer_list<std::string_view>;

bool is_one_of(std::string_view text, Spellings spellings) {
  return std::ranges::any_of(spellings, [&](std::string_view one) { return equal_ignoring_case(text, one); });
}

/// Takes the first of the spellings that ends the text, and the spaces before it.
bool take_ending(std::string_view& text, Spellings spellings) {
  for (const std::string_view ending : spellings) {
    if (text.size() < ending.size()) continue;
    if (!equal_ignoring_case(text.substr(text.size() - ending.size()), ending)) continue;
    text = trim(text.substr(0, text.size() - ending.size()));
    return true;
  }
  return false;
}

bool take_second(std::string_view& unit) {
  return take_ending(unit, {"seconds", "second", "secs", "sec", "s"});
}

bool take_per_second(std::string_view& unit) {
  std::string_view rest = unit;
  if (!take_second(rest) || !take_ending(rest, {"/", "per"})) return false;
  unit = rest;
  return true;
}

/// The decimal prefixes of the SI, and the binary ones of IEC 80000-13.
std::optional<double> multiple(std::string_view prefix) {
  using Names = std::array<std::string_view, 4>;
  constexpr std::array prefixes = {Names{"k", "kilo", "Ki", "kibi"},  Names{"M", "mega", "Mi", "mebi"},
                                   Names{"G", "giga", "Gi", "gibi"},  Names{"T", "tera", "Ti", "tebi"},
                                   Names{"P", "peta", "Pi", "pebi"},  Names{"E", "exa", "Ei", "exbi"},
                                   Names{"Z", "zetta", "Zi", "zebi"}, Names{"Y", "yotta", "Yi", "yobi"}};
  if (prefix.empty()) return 1;
  double decimal = 1;
  double binary = 1;
  for (const Names& names : prefixes) {
    decimal *= 1000;
    binary *= 1024;
    if (is_one_of(prefix, {names[0], names[1]})) return decimal;
    if (is_one_of(prefix, {names[2], names[3]})) return binary;
  }
  return std::nullopt;
}

std::optional<double> seconds_in(std::string_view unit) {
  if (is_one_of(unit, {"m", "min", "mins", "minute", "minutes"})) return 60;
  if (is_one_of(unit, {"h", "hr", "hrs", "hour", "hours"})) return 3600;
  if (is_one_of(unit, {"d", "day", "days"})) return 86400;
  if (is_one_of(unit, {"w", "week", "weeks"})) return 604800;
  if (!take_second(unit)) return std::nullopt;
  if (unit.empty()) return 1;
  if (is_one_of(unit, {"m", "milli"})) return 1e-3;
  if (is_one_of(unit, {"u", "\u00B5", "\u03BC", "micro"})) return 1e-6;  // The micro sign, and the letter mu.
  if (is_one_of(unit, {"n", "nano"})) return 1e-9;
  if (is_one_of(unit, {"p", "pico"})) return 1e-12;
  return std::nullopt;
}

struct DataUnit {
  std::optional<double> bytes;
  /// "mbps" and "MBPS" show that the writer paid no heed to letter case, so their b could be either.
  bool is_bits_or_bytes = false;
};

DataUnit data_unit(const std::string_view whole, bool is_rate) {
  std::string_view unit = whole;
  if (is_rate && !take_per_second(unit) && !take_ending(unit, {"ps"})) return {};
  const auto has_capital = [](std::string_view text) { return text != lower(text); };
  const bool has_usual_ending = !has_capital(whole.substr(unit.size()));
  const bool is_small_b = unit.ends_with('b');
  const bool is_letter = take_ending(unit, {"b"});
  const bool is_bits = is_letter ? is_small_b : take_ending(unit, {"bits", "bit"});
  if (!is_letter && !is_bits && !take_ending(unit, {"bytes", "byte"})) return {};
  const std::optional<double> factor = multiple(unit);
  if (!factor) return {};
  const bool has_usual_prefix =
      unit.empty() || unit == "k" || (has_capital(unit.substr(0, 1)) && !has_capital(unit.substr(1)));
  if (is_letter && !(has_usual_prefix && has_usual_ending)) return {.bytes = {}, .is_bits_or_bytes = true};
  return {*factor * (is_bits ? 0.125 : 1)};
}

std::optional<double> flops_in(std::string_view unit) {
  take_per_second(unit);
  return take_ending(unit, {"flops", "flop", "f"}) ? multiple(unit) : std::nullopt;
}

}  // namespace

std::optional<double> unit_factor(std::string_view unit, Dimension dimension) {
  if (unit.empty()) return 1;
  switch (dimension) {
    case Dimension::seconds: return seconds_in(unit);
    case Dimension::bytes: return data_unit(unit, false).bytes;
    case Dimension::bytes_per_second: return data_unit(unit, true).bytes;
    case Dimension::flops_per_second: return flops_in(unit);
    case Dimension::none: break;
  }
  return std::nullopt;
}

std::optional<double> unit_factor(std::string_view unit) {
  for (const Dimension dimension :
       {Dimension::seconds, Dimension::bytes, Dimension::bytes_per_second, Dimension::flops_per_second}) {
    if (const std::optional<double> factor = unit_factor(unit, dimension)) return factor;
  }
  return std::nullopt;
}

std::string unit_fault(std::string_view unit, Dimension dimension) {
  constexpr std::array examples = {"none", "s, ms, us, ns, min, h or d", "B, kB, MB, GiB and so on",
                                   "Bps, MBps, GiBps and so on for bytes, or Mbps for bits",
                                   "f, kf, Mf, Gf and so on"};
  const bool is_rate = dimension == Dimension::bytes_per_second;
  if ((is_rate || dimension == Dimension::bytes) && data_unit(unit, is_rate).is_bits_or_bytes) {
    return fmt::format("has the unit {0}, which could be bits or bytes; write it like MB{1} or Mbit{1}",
                       in_quotes(unit), is_rate ? "/s" : "");
  }
  return fmt::format("has the unknown unit {}; use {}", in_quotes(unit),
                     examples.at(static_cast<std::size_t>(dimension)));
}

}  // namespace amphi::detail
