// Finds from all the dates of a table whether the day or the month comes first, and whether their zones
// compare.
#include "core/support/time/date_cells.hpp"

#include <fmt/ranges.h>

#include <bitset>

#include "core/support/numeral.hpp"
#include "core/support/time/dates.hpp"
#include "core/support/unit_names.hpp"

namespace amphi::detail {
namespace {

class DateReader {
 public:
  DateReader(TimeCells cells, const TimeOptions& options) : cells_(cells), options_(options) {
    DateParser parser;
    for (const TimeCell& cell : cells) {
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
        static_cast<DateOrder>(static_cast<int>(*options_.format) - static_cast<int>(TimeFormat::day_first));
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
      formats.push_back(
          name_of(static_cast<TimeFormat>(static_cast<std::size_t>(TimeFormat::day_first) + order)));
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

  TimeCells cells_;
  const TimeOptions& options_;
  std::vector<Date> dates_;
};

}  // namespace

bool looks_like_date(const TimeCell& cell) {
  const std::string& text = cell.text();
  if (parse_number(text)) return false;
  if (text.find_first_of(":/") != std::string::npos) return true;
  const Numeral numeral(text);
  return !(numeral.has_value() && unit_factor(numeral.unit, Dimension::seconds)) && DateParser().parse(text);
}

bool are_compact_dates(TimeCells cells) {
  const std::size_t length = cells.front().leading_digits();
  if (length != 8 && length != 12 && length != 14 && length != 17) return false;
  const auto is_alike = [&](const TimeCell& cell) {
    return cell.leading_digits() == length && (cell.text().starts_with("19") || cell.text().starts_with("20"));
  };
  if (!std::ranges::all_of(cells, is_alike)) return false;
  if (length > 8) return true;
  DateParser parser;
  const auto is_day = [&](const TimeCell& cell) {
    const std::optional<Date> date = parser.parse(cell.text());
    return date && date->day(DateOrder::year_first);
  };
  if (!std::ranges::all_of(cells, is_day)) return false;
  cells.front().fail("could be seconds or a date; give --time-format s or year-first");
}

std::vector<Instant> read_dates(TimeCells cells, const TimeOptions& options) {
  return DateReader(cells, options).read();
}

}  // namespace amphi::detail
