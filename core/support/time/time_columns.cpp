// Decides whether a table's times are dates or numbers, and counts them from one origin.
#include "core/support/time/time_columns.hpp"

#include "core/support/time/date_cells.hpp"
#include "core/support/time/number_cells.hpp"
#include "core/support/time_heading.hpp"
#include "core/support/unit_names.hpp"

namespace amphi::detail {
namespace {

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
    const bool are_dates = options_.format ? options_.format >= TimeFormat::day_first
                                           : looks_like_date(cells_.front()) ||
                                                 (!unit_of(columns_.start) && are_compact_dates(cells_));
    const std::vector<Instant> instants = are_dates ? read_dates(cells_, options_) : read_numbers();
    Instant origin =
        std::ranges::min(instants, [](const Instant& a, const Instant& b) { return a.since(b) < 0; });
    const bool is_plain =
        unit_ == 1 || (unit_ != seconds_in(TimeFormat::days) && !is_in_this_century(origin.coarse));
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

  [[noreturn]] static void refuse_without_unit(const TimeCell& cell) {
    cell.fail(
        fmt::format("has no unit, and other times are not in seconds; name it in the header, as in \"{} (s)\"",
                    cell.table->column_name(cell.column)));
  }

  std::vector<Instant> read_numbers() {
    const std::optional<double> start_unit = unit_of(columns_.start);
    const std::optional<double> end_unit = unit_of(columns_.end);
    const auto headed = [&](const TimeCell& cell) {
      return cell.column == columns_.start ? start_unit : end_unit;
    };
    std::vector<Instant> instants;
    std::vector<TimeNumber> bare;
    for (const TimeCell& cell : cells_) {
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
      const TimeCell& cell = cells_[index];
      const double unit = headed(cell).value_or(bare_unit);
      if (cell.has_unit() || (columns_.keeps_zero && unit == 1)) continue;
      instants[index] = in_seconds({&cell, instants[index].coarse}, unit);
    }
    return instants;
  }

  std::optional<double> duration_of(const CsvTable::Row& row, std::optional<double> unit) const {
    const TimeCell cell{&table_, &row, *columns_.duration};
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
  std::vector<TimeCell> cells_;  ///< The start of each row, and its end if it has one.
  double unit_ = 1;              ///< Of the starts, in seconds.
};

}  // namespace

std::vector<Interval> read_intervals(const CsvTable& table, const TimeColumns& columns,
                                     const TimeOptions& options, Inputs& inputs) {
  return IntervalReader(table, columns, options, inputs).read();
}

}  // namespace amphi::detail
