// Chooses between the two values that a number may have, and words the refusal when nothing settles it.
#include "core/support/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/support/numeral.hpp"
#include "core/support/text.hpp"
#include "core/support/unit_names.hpp"

namespace amphi::detail {
namespace {

const char* name_of(DecimalMark mark) { return mark == DecimalMark::point ? "point" : "comma"; }

DecimalMark other_than(DecimalMark mark) {
  return mark == DecimalMark::point ? DecimalMark::comma : DecimalMark::point;
}

/// 192.168.100.200 is no sign that points group thousands.
bool is_ipv4_address(std::string_view text) {
  const auto is_octet = [](std::string_view part) {
    return part.size() < 3 || (part >= "100" && part <= "255");
  };
  return std::ranges::count(text, '.') == 3 && std::ranges::all_of(split(text, "."), is_octet);
}

}  // namespace

void Numbers::note(std::string_view text, int line) {
  if (hints_.stated || text.find_first_of(".,") == std::string_view::npos) return;
  const Numeral numeral(text);
  if (numeral.under_point.has_value() == numeral.under_comma.has_value()) return;
  const DecimalMark mark = numeral.under_point ? DecimalMark::point : DecimalMark::comma;
  if (mark == decimal_mark() || !unit_factor(numeral.unit) || is_ipv4_address(text)) return;
  if (example_) refuse_other_mark({text, line, "the number"});
  example_ = {mark, in_quotes(text), line};
}

std::optional<DecimalMark> Numbers::decimal_mark() const { return example_ ? example_->mark : hints_.stated; }

double Numbers::number(std::string_view text, int line, std::string_view what) const {
  const Cell cell{text, line, what};
  const Numeral numeral(text);
  if (!numeral.unit.empty()) refuse(cell, "is not a number");
  return value_of(numeral, cell, false);
}

double Numbers::quantity(std::string_view text, Dimension dimension, int line, std::string_view what) const {
  const Cell cell{text, line, what};
  const Numeral numeral(text);
  const std::optional<double> factor = unit_factor(numeral.unit, dimension);
  const double value = value_of(numeral, cell, dimension == Dimension::bytes && factor == 1);
  if (value < 0) refuse(cell, "is negative");
  if (!factor) refuse(cell, unit_fault(numeral.unit, dimension));
  if (!std::isfinite(value * *factor)) refuse(cell, "is too large");
  return value * *factor;
}

double Numbers::value_of(const Numeral& numeral, const Cell& cell, bool is_count) const {
  if (!numeral.has_value()) refuse(cell, "is not a number");
  std::optional<DecimalMark> mark = decimal_mark();
  if (!mark && !numeral.has_two_values())
    return numeral.under_point ? *numeral.under_point : *numeral.under_comma;
  if (!mark) mark = usual_mark(numeral, cell.text, is_count);
  if (!mark) {
    const auto [decimal, grouped] = std::minmax(*numeral.under_point, *numeral.under_comma);
    const std::string option =
        hints_.option != nullptr ? fmt::format("give {0} point or {0} comma, or ", hints_.option) : "";
    refuse(cell, fmt::format("is ambiguous, since its {} could mark decimals or thousands; {}write {} or {}",
                             cell.text.find(',') != std::string_view::npos ? "comma" : "point", option,
                             fmt::format("{:.4f}", decimal), grouped));
  }
  const std::optional<double>& value = mark == DecimalMark::point ? numeral.under_point : numeral.under_comma;
  if (!value) refuse_other_mark(cell);
  return *value;
}

/// For a number such as 1.500 or 1,500, in a file where no other shows the decimal mark.
std::optional<DecimalMark> Numbers::usual_mark(const Numeral& numeral, std::string_view text,
                                               bool is_count) const {
  const bool has_comma = text.find(',') != std::string_view::npos;
  const bool has_semicolons = hints_.delimiter == ';';
  if (!is_count) return has_comma || has_semicolons ? std::nullopt : std::optional(DecimalMark::point);
  // Nobody counts one and a half bytes, but a program may well print 512 as 512.000.
  const double decimal = has_comma ? *numeral.under_comma : *numeral.under_point;
  const bool is_fraction = decimal != std::floor(decimal);
  if (has_comma && (is_fraction || hints_.delimiter == ',')) return DecimalMark::point;
  if (!has_comma && is_fraction && has_semicolons) return DecimalMark::comma;
  return std::nullopt;
}

void Numbers::refuse_other_mark(const Cell& cell) const {
  const DecimalMark mark = *decimal_mark();
  const std::string reason =
      example_
          ? fmt::format("{}{} goes with a decimal {}; write all of a file's numbers in one way", example_->text,
                        example_->line > 0 ? fmt::format(" on line {}", example_->line) : "", name_of(mark))
          : fmt::format("{} says {}", hints_.option, name_of(mark));
  refuse(cell, fmt::format("goes with a decimal {}, but {}", name_of(other_than(mark)), reason));
}

void Numbers::refuse(const Cell& cell, std::string_view cause) const {
  throw InputError(file_, cell.line, fmt::format("{} {} {}", cell.what, in_quotes(cell.text), cause));
}

}  // namespace amphi::detail
