// Reads an agent's argument as a number, a flag or a duration.
#include <amphi/detail/argument.hpp>
#include <amphi/errors.hpp>

#include <cmath>

#include "core/support/integers.hpp"
#include "core/support/numeral.hpp"

namespace amphi::detail {
namespace {

template <class T>
T or_fail(const Argument& argument, std::optional<T> value, std::string_view kind) {
  if (!value)
    throw InputError(fmt::format("argument {} is {}, not {}", argument.index, in_quotes(argument.text), kind));
  return *value;
}

/// Respells a number such as "2,5" or "1,000,000", if it has only one meaning.
std::string plain(std::string_view text) {
  const Numeral numeral(text);
  if (parse_number(text) || !numeral.has_value() || numeral.has_two_values() || !numeral.unit.empty())
    return std::string(text);
  return fmt::format("{:.17e}", numeral.under_point ? *numeral.under_point : *numeral.under_comma);
}

}  // namespace

bool Argument::flag() const { return or_fail(*this, parse_flag(text), "true or false"); }

double Argument::number() const { return or_fail(*this, parse_number(plain(text)), "a number"); }

std::int64_t Argument::integer(std::int64_t low, std::int64_t high) const {
  return or_fail(*this, parse_integer(plain(text), low, high),
                 fmt::format("a whole number from {} to {}", low, high));
}

std::uint64_t Argument::natural(std::uint64_t high) const {
  return or_fail(*this, parse_natural(plain(text), high), fmt::format("a whole number from 0 to {}", high));
}

Duration Argument::duration() const {
  return Duration(
      parse_quantity(text, Dimension::seconds, {fmt::format("argument {}", index)}, "the duration"));
}

std::uint64_t Argument::ticks(Duration tick, std::uint64_t high) const {
  const double count = duration() / tick;
  const double whole = std::round(count);
  const bool fits = std::abs(count - whole) <= 1e-12 * count && whole < static_cast<double>(high);
  return or_fail(*this, fits ? std::optional(static_cast<std::uint64_t>(whole)) : std::nullopt,
                 fmt::format("a whole multiple of {:g} s, as the program's type for it needs", tick.count()));
}

}  // namespace amphi::detail
