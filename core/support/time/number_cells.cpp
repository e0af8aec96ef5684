// Tells seconds from finer counts since 1970, and from the days that spreadsheets count.
#include "core/support/time/number_cells.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace amphi::detail {
namespace {

/// Recovers the digits of a long number that `rounded` has lost.
Instant with_all_digits(const TimeCell& cell, double rounded) {
  const std::string& text = cell.text();
  const std::size_t length = cell.leading_digits();
  const bool is_plain =
      length == text.size() || (text.find_first_of(".,") == length &&
                                text.find_first_not_of("0123456789", length + 1) == std::string::npos);
  std::int64_t whole = 0;
  if (length < 5 || !is_plain || rounded > 9e18 ||
      std::from_chars(text.data(), text.data() + length, whole).ec != std::errc())
    return {rounded};
  const double fraction =
      length + 1 < text.size() ? parse_number("0." + text.substr(length + 1)).value_or(0) : 0;
  const auto coarse = static_cast<double>(whole);
  return {coarse, static_cast<double>(whole - static_cast<std::int64_t>(coarse)) + fraction};
}

/// A spreadsheet counts the days since 1900, so its dates look like seconds since midnight. Seconds are
/// believed unless the times are also as finely written, and as close together, as days would be.
void beware_of_serial_days(std::span<const TimeNumber> numbers, Inputs& inputs) {
  constexpr double year_2000 = 36'526;
  constexpr double year_2050 = 54'789;
  constexpr double short_step = 0.1;
  constexpr std::size_t fine_decimals = 4;
  if (!std::ranges::all_of(numbers, [](const TimeNumber& number) {
        return number.value >= year_2000 && number.value < year_2050;
      }))
    return;
  const bool has_ends = std::ranges::adjacent_find(numbers, {}, [](const TimeNumber& number) {
                          return number.cell->row;
                        }) != numbers.end();
  std::vector<double> steps;
  for (std::size_t next = 1; next < numbers.size(); ++next) {
    if (!has_ends || numbers[next].cell->row == numbers[next - 1].cell->row)
      steps.push_back(std::abs(numbers[next].value - numbers[next - 1].value));
  }
  std::ranges::sort(steps);
  const double usual_step = steps.empty() ? 0 : steps[steps.size() / 2];
  const auto fine = std::ranges::find_if(numbers, [](const TimeNumber& number) {
    const std::size_t mark = number.cell->text().find_last_of(".,");
    return mark != std::string::npos && number.cell->text().size() - mark > fine_decimals;
  });
  // Without ends, the steps are between transfers, which may well be days apart.
  if (usual_step >= 1 && (has_ends || fine == numbers.end())) return;
  if (fine != numbers.end() && usual_step < short_step)
    fine->cell->fail("could be seconds, or a spreadsheet's date in days; give --time-format s or days");
  const TimeCell& first = *numbers.front().cell;
  inputs.warn(first.place(),
              first.named() + " is read as seconds; if it is a spreadsheet's date, give --time-format days");
}

}  // namespace

TimeFormat find_unit(std::span<const TimeNumber> numbers, Inputs& inputs) {
  constexpr double three_millennia = 1e11;
  if (numbers.empty()) return TimeFormat::s;
  const auto [least, most] = std::ranges::minmax(numbers, {}, &TimeNumber::value);
  if (most.value < three_millennia) {
    beware_of_serial_days(numbers, inputs);
    return TimeFormat::s;
  }
  for (const TimeFormat unit : {TimeFormat::ms, TimeFormat::us, TimeFormat::ns}) {
    if (!is_in_this_century(least.value * seconds_in(unit)) ||
        !is_in_this_century(most.value * seconds_in(unit)))
      continue;
    // A count of nanoseconds since a machine started can be of the same size.
    const TimeCell& first = *numbers.front().cell;
    inputs.warn(
        first.place(),
        fmt::format("{0} is read as {1} since 1970; give --time-format {1} to confirm that, or another unit",
                    first.named(), name_of(unit)));
    return unit;
  }
  most.cell->fail(
      "is too large for seconds, and the times do not show their unit; give --time-format s, ms, us or ns");
}

double seconds_in(TimeFormat unit) {
  return std::array{1.0, 1e-3, 1e-6, 1e-9, 86'400.0}.at(static_cast<std::size_t>(unit));
}

Instant in_seconds(const TimeNumber& number, double unit) {
  const auto [coarse, fine] = with_all_digits(*number.cell, number.value);
  if (unit >= 1) return {coarse * unit, fine * unit};
  const double per_second = std::round(1 / unit);
  const double whole = std::floor(coarse / per_second);
  return {whole, (std::fma(-whole, per_second, coarse) + fine) / per_second};
}

bool is_in_this_century(double seconds) { return seconds >= 946'684'800 && seconds < 4'102'444'800; }

}  // namespace amphi::detail
