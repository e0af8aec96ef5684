// Decides whether a table's times are dates or numbers, and then finds the order of the dates or the unit of
// the numbers.
#include "core/support/time_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bitset>
#include <charconv>
#include <cmath>

#include "core/support/dates.hpp"
#include "core/support/numeral.hpp"
#include "core/support/text.hpp"
#include "core/support/time_heading.hpp"
#include "core/support/unit_names.hpp"

namespace amphi::detail {
namespace {

using Format = TimeOptions::Format;

constexpr std::array<std::string_view, 8> format_names = {"s",    "ms",        "us",          "ns",
                                                          "days", "day-first", "month-first", "year-first"};
constexpr std::string_view digits = "0123456789";
constexpr double seconds_per_day = 86'400;

std::string_view name_of(Format format) { return format_names.at(static_cast<std::size_t>(format)); }

/// A sum of two parts, since one double cannot hold the nanoseconds since 1970.
struct Instant {
  double coarse;
  double fine = 0;

  double since(const Instant& other) const { return (coarse - other.coarse) + (fine - other.fine); }
};

struct Cell {
  const CsvTable* table;
  const CsvTable::Row* row;
  std::size_t column;

  const std::string& text() const { return row->cells[column]; }
  Place place() const { return table->place(*row); }
  std::string named() const { return fmt::format("{} {}", table->column_name(column), in_quotes(text())); }
  std::string cited() const { return fmt::format("{} on line {}", in_quotes(text()), row->line); }
  [[noreturn]] void fail(std::string_view cause) const { place().fail(fmt::format("{} {}", named(), cause)); }

  bool has_unit() const { return text().find_last_of("0123456789.,") != text().size() - 1; }
  std::size_t leading_digits() const { return std::min(text().find_first_not_of(digits), text().size()); }
};

using Cells = std::span<const Cell>;

class DateReader {
 public:
  DateReader(Cells cells, const TimeOptions& options) : cells_(cells), options_(options) {
    DateParser parser;
    for (const Cell& cell : cells) {
      std::optional<Date> date = parser.parse(cell.text());
      if (!date && !dates_.empty() && parse_number(cell.text()))
        cell.fail("is a number, but " + cells.front().cited() + " is a date");
      if (!date) cell.fail("is not a whole date; write it like 2024-03-04T10:00:00Z, or as seconds");
      if (orders_of(*date).none()) cell.fail("is not a day and time that exist between 1900 and 2199");
      dates_.push_back(std::move(*date));
    }
  }

  std::vector<Instant> read() const {
    using Seconds = std::chrono::duration<double>;
    const DateOrder order = options_.format ? given_order() : found_order();
    if (!options_.zone) require_comparable_zones();
    std::vector<Instant> instants;
    instants.reserve(dates_.size());
    for (const Date& date : dates_) {
      const std::chrono::minutes offset = date.offset.value_or(options_.zone.value_or(std::chrono::minutes(0)));
      const auto whole = std::chrono::floor<std::chrono::seconds>(date.time_of_day);
      instants.push_back({Seconds(date.day(order)->time_since_epoch() + whole - offset).count(),
                          Seconds(date.time_of_day - whole).count()});
    }
    return instants;
  }

 private:
  using Orders = std::bitset<3>;
  static constexpr Orders day_first = 1;
  static constexpr Orders month_first = 2;
  static constexpr Orders year_first = 4;

  static Orders orders_of(const Date& date) {
    Orders orders;
    for (std::size_t order = 0; order < orders.size(); ++order) orders[order] = date.days.at(order).has_value();
    return orders;
  }

  DateOrder given_order() const {
    const auto order =
        static_cast<DateOrder>(static_cast<int>(*options_.format) - static_cast<int>(Format::day_first));
    for (std::size_t index = 0; index < dates_.size(); ++index) {
      if (!dates_[index].day(order))
        cells_[index].fail(fmt::format("does not fit --time-format {}", name_of(*options_.format)));
    }
    return order;
  }

  /// A year of two digits is never concluded to come first, or one 31/02/24 would turn a whole file round.
  DateOrder found_order() const {
    Orders possible = day_first | month_first | year_first;
    std::size_t witness = 0;
    for (std::size_t index = 0; index < dates_.size(); ++index) {
      const Orders own = orders_of(dates_[index]);
      if (own == year_first)
        cells_[index].fail("exists only if its year comes first; if it does, give --time-format year-first");
      if ((possible & own & ~year_first).none()) {
        cells_[index].fail(fmt::format("has the {} first, but {} has not",
                                       (own & day_first).any() ? "day" : "month", cells_[witness].cited()));
      }
      if ((possible & ~own & ~year_first).any()) witness = index;
      possible &= own;
    }
    const DateOrder order = (possible & day_first).any() ? DateOrder::day_first : DateOrder::month_first;
    for (std::size_t index = 0; index < dates_.size(); ++index) require_one_reading(index, order, possible);
    return order;
  }

  void require_one_reading(std::size_t index, DateOrder chosen, Orders possible) const {
    const Date& date = dates_[index];
    if (date.is_usually_day_first && chosen == DateOrder::day_first) return;
    const auto differs = [&](std::size_t order) {
      return possible[order] && date.days.at(order) != date.day(chosen);
    };
    if (!differs(1) && !differs(2)) return;
    std::vector<std::string_view> parts;
    std::vector<std::string_view> formats;
    for (std::size_t order = 0; order < possible.size(); ++order) {
      if (!possible[order]) continue;
      formats.push_back(format_names.at(static_cast<std::size_t>(Format::day_first) + order));
      parts.push_back(formats.back().substr(0, formats.back().find('-')));
    }
    cells_[index].fail(
        fmt::format("is ambiguous: the {} could come first, and no row shows which; give --time-format {}",
                    fmt::join(parts, " or the "), fmt::join(formats, " or ")));
  }

  /// Only differences matter, so a zone need not be known if all dates share it.
  void require_comparable_zones() const {
    const auto unplaced = std::ranges::find_if(dates_, [](const Date& date) { return !date.offset; });
    if (unplaced == dates_.end()) return;
    const auto other = std::ranges::find_if(
        dates_, [&](const Date& date) { return date.offset || date.unknown_zone != unplaced->unknown_zone; });
    if (other == dates_.end()) return;
    const auto cell_of = [&](auto date) { return cells_[static_cast<std::size_t>(date - dates_.begin())]; };
    cell_of(unplaced).fail(
        fmt::format("has no known zone, and so cannot be compared with {}; give its offset from UTC, as in "
                    "--time-zone +01:00",
                    cell_of(other).cited()));
  }

  Cells cells_;
  const TimeOptions& options_;
  std::vector<Date> dates_;
};

/// Recovers the digits of a long number that `rounded` has lost.
Instant with_all_digits(const Cell& cell, double rounded) {
  const std::string& text = cell.text();
  const std::size_t length = cell.leading_digits();
  const bool is_plain =
      length == text.size() ||
      (text.find_first_of(".,") == length && text.find_first_not_of(digits, length + 1) == std::string::npos);
  std::int64_t whole = 0;
  if (length < 5 || !is_plain || rounded > 9e18 ||
      std::from_chars(text.data(), text.data() + length, whole).ec != std::errc())
    return {rounded};
  const double fraction =
      length + 1 < text.size() ? parse_number("0." + text.substr(length + 1)).value_or(0) : 0;
  const auto coarse = static_cast<double>(whole);
  return {coarse, static_cast<double>(whole - static_cast<std::int64_t>(coarse)) + fraction};
}

double seconds_in(Format unit) {
  return std::array{1.0, 1e-3, 1e-6, 1e-9, seconds_per_day}.at(static_cast<std::size_t>(unit));
}

Instant in_seconds(Instant number, double unit) {
  if (unit >= 1) return {number.coarse * unit, number.fine * unit};
  const double per_second = std::round(1 / unit);
  const double whole = std::floor(number.coarse / per_second);
  return {whole, (std::fma(-whole, per_second, number.coarse) + number.fine) / per_second};
}

/// Whether that many seconds after the start of 1970 fall in the years 2000 to 2099.
bool is_in_this_century(double seconds) { return seconds >= 946'684'800 && seconds < 4'102'444'800; }

/// A number, as its cell has it.
struct Number {
  const Cell* cell;
  double value;
};

/// A spreadsheet counts the days since 1900, so its dates look like seconds since midnight. Seconds are
/// believed unless the times are also as finely written, and as close together, as days would be.
void beware_of_serial_days(std::span<const Number> numbers, Inputs& inputs) {
  constexpr double year_2000 = 36'526;
  constexpr double year_2050 = 54'789;
  constexpr double short_step = 0.1;
  constexpr std::size_t fine_decimals = 4;
  if (!std::ranges::all_of(
          numbers, [](const Number& number) { return number.value >= year_2000 && number.value < year_2050; }))
    return;
  const bool has_ends = std::ranges::adjacent_find(numbers, {}, [](const Number& number) {
                          return number.cell->row;
                        }) != numbers.end();
  std::vector<double> steps;
  for (std::size_t next = 1; next < numbers.size(); ++next) {
    if (!has_ends || numbers[next].cell->row == numbers[next - 1].cell->row)
      steps.push_back(std::abs(numbers[next].value - numbers[next - 1].value));
  }
  std::ranges::sort(steps);
  const double usual_step = steps.empty() ? 0 : steps[steps.size() / 2];
  if (usual_step >= 1) return;
  const auto fine = std::ranges::find_if(numbers, [](const Number& number) {
    const std::size_t mark = number.cell->text().find_last_of(".,");
    return mark != std::string::npos && number.cell->text().size() - mark > fine_decimals;
  });
  if (fine != numbers.end() && usual_step < short_step)
    fine->cell->fail("could be seconds, or a spreadsheet's date in days; give --time-format s or days");
  const Cell& first = *numbers.front().cell;
  inputs.warn(first.place(),
              first.named() + " is read as seconds; if it is a spreadsheet's date, give --time-format days");
}

/// Of numbers that state none.
Format find_unit(std::span<const Number> numbers, Inputs& inputs) {
  constexpr double three_millennia = 1e11;
  if (numbers.empty()) return Format::s;
  const auto [least, most] = std::ranges::minmax(numbers, {}, &Number::value);
  if (most.value < three_millennia) {
    beware_of_serial_days(numbers, inputs);
    return Format::s;
  }
  for (const Format unit : {Format::ms, Format::us, Format::ns}) {
    if (!is_in_this_century(least.value * seconds_in(unit)) ||
        !is_in_this_century(most.value * seconds_in(unit)))
      continue;
    // A count of nanoseconds since a machine started can be of the same size.
    const Cell& first = *numbers.front().cell;
    inputs.warn(
        first.place(),
        fmt::format("{0} is read as {1} since 1970; give --time-format {1} to confirm that, or another unit",
                    first.named(), name_of(unit)));
    return unit;
  }
  most.cell->fail(
      "is too large for seconds, and the times do not show their unit; give --time-format s, ms, us or ns");
}

bool looks_like_date(const Cell& cell) {
  const std::string& text = cell.text();
  if (parse_number(text)) return false;
  if (text.find_first_of(":/") != std::string::npos) return true;
  const Numeral numeral(text);
  return !(numeral.has_value() && numeral.unit.empty()) && DateParser().parse(text);
}

/// Such as 20240304105955, which as a number would be thousands of years of seconds.
bool are_compact_dates(Cells cells) {
  const std::size_t length = cells.front().leading_digits();
  if (length != 8 && length != 12 && length != 14 && length != 17) return false;
  const auto is_alike = [&](const Cell& cell) {
    return cell.leading_digits() == length && (cell.text().starts_with("19") || cell.text().starts_with("20"));
  };
  if (!std::ranges::all_of(cells, is_alike)) return false;
  if (length > 8) return true;
  DateParser parser;
  const auto is_day = [&](const Cell& cell) {
    const std::optional<Date> date = parser.parse(cell.text());
    return date && date->day(DateOrder::year_first);
  };
  if (!std::ranges::all_of(cells, is_day)) return false;
  cells.front().fail("could be seconds or a date; give --time-format s or year-first");
}

class IntervalReader {
 public:
  IntervalReader(const CsvTable& table, const TimeColumns& columns, const TimeOptions& options, Inputs& inputs)
      : table_(table), columns_(columns), options_(options), inputs_(inputs) {
    for (const CsvTable::Row& row : table.rows()) {
      cells_.push_back({&table, &row, columns.start});
      if (!row.cells[columns.end].empty()) cells_.push_back({&table, &row, columns.end});
    }
  }

  std::vector<Interval> read() && {
    if (cells_.empty()) return {};
    const bool are_dates = options_.format ? options_.format >= Format::day_first
                                           : looks_like_date(cells_.front()) ||
                                                 (!unit_of(columns_.start) && are_compact_dates(cells_));
    const std::vector<Instant> instants = are_dates ? DateReader(cells_, options_).read() : read_numbers();
    Instant origin =
        std::ranges::min(instants, [](const Instant& a, const Instant& b) { return a.since(b) < 0; });
    const bool is_plain = unit_ == 1 || (unit_ != seconds_per_day && !is_in_this_century(origin.coarse));
    if (columns_.keeps_zero && !are_dates && is_plain) origin = {0};

    const bool has_durations =
        columns_.duration && table_.has_column(*columns_.duration) && !table_.has_column(columns_.end);
    const std::optional<double> duration_unit = has_durations ? unit_of(*columns_.duration) : std::nullopt;
    std::vector<Interval> intervals;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      const double time = instants[index].since(origin);
      if (cells_[index].column == columns_.end) {
        intervals.back().end = time;
      } else {
        const std::optional<double> duration =
            has_durations ? duration_of(*cells_[index].row, duration_unit) : std::nullopt;
        intervals.push_back({time, duration ? std::optional(time + *duration) : std::nullopt});
      }
    }
    return intervals;
  }

 private:
  /// In seconds, if the column's heading gives one.
  std::optional<double> unit_of(std::size_t column) const {
    const std::string unit =
        unit_in_time_heading(table_.heading(column), table_.column_name(column)).value_or("");
    return unit.empty() ? std::nullopt : unit_factor(unit, Dimension::seconds);
  }

  [[noreturn]] static void refuse_without_unit(const Cell& cell) {
    cell.fail(
        fmt::format("has no unit, and other times are not in seconds; name it in the header, as in \"{} (s)\"",
                    cell.table->column_name(cell.column)));
  }

  std::vector<Instant> read_numbers() {
    const std::optional<double> start_unit = unit_of(columns_.start);
    const std::optional<double> end_unit = unit_of(columns_.end);
    const auto headed = [&](const Cell& cell) { return cell.column == columns_.start ? start_unit : end_unit; };
    std::vector<Instant> instants;
    std::vector<Number> bare;
    for (const Cell& cell : cells_) {
      if (looks_like_date(cell)) {
        cell.fail(options_.format ? fmt::format("does not fit --time-format {}", name_of(*options_.format))
                                  : "is a date, but " + cells_.front().cited() + " is a number");
      }
      instants.push_back({table_.quantity(*cell.row, cell.column, Dimension::seconds)});
      if (!cell.has_unit() && !headed(cell)) bare.push_back({&cell, instants.back().coarse});
    }
    if (!options_.format && !bare.empty() && start_unit.value_or(end_unit.value_or(1)) != 1)
      refuse_without_unit(*bare.front().cell);
    const double bare_unit = seconds_in(options_.format ? *options_.format : find_unit(bare, inputs_));
    unit_ = start_unit.value_or(bare_unit);
    for (std::size_t index = 0; index < cells_.size(); ++index) {
      const Cell& cell = cells_[index];
      const double unit = headed(cell).value_or(bare_unit);
      if (cell.has_unit() || (columns_.keeps_zero && unit == 1)) continue;
      instants[index] = in_seconds(with_all_digits(cell, instants[index].coarse), unit);
    }
    return instants;
  }

  std::optional<double> duration_of(const CsvTable::Row& row, std::optional<double> unit) const {
    const Cell cell{&table_, &row, *columns_.duration};
    if (cell.text().empty()) return std::nullopt;
    const double value = table_.quantity(row, cell.column, Dimension::seconds);
    if (cell.has_unit()) return value;
    if (!unit && unit_ != 1) refuse_without_unit(cell);
    return value * unit.value_or(1);
  }

  const CsvTable& table_;
  const TimeColumns& columns_;
  const TimeOptions& options_;
  Inputs& inputs_;
  std::vector<Cell> cells_;  ///< The start of each row, and its end if it has one.
  double unit_ = 1;          ///< Of the starts, in seconds.
};

}  // namespace

void TimeOptions::set_format(std::string_view word) {
  const auto* name = std::ranges::find(format_names, lower(word));
  if (name == format_names.end())
    Place{"--time-format"}.fail(
        fmt::format("{} is not one of {}", in_quotes(word), fmt::join(format_names, ", ")));
  format = static_cast<Format>(name - format_names.begin());
}

void TimeOptions::set_zone(std::string_view word) {
  zone = parse_zone(word);
  if (!zone) Place{"--time-zone"}.fail(in_quotes(word) + " is not UTC or an offset from it, such as +01:00");
}

std::vector<Interval> read_intervals(const CsvTable& table, const TimeColumns& columns,
                                     const TimeOptions& options, Inputs& inputs) {
  return IntervalReader(table, columns, options, inputs).read();
}

}  // namespace amphi::detail
