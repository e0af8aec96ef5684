// Writes a sweep's results and their summary as CSV, and as a table for the terminal.
#include "tools/sweep/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/support/csv.hpp"

namespace amphi::tools::sweep {
namespace {

constexpr std::size_t max_table_points = 40;

std::string csv_line(Words cells) {
  // A spreadsheet does not take a negative number for a formula.
  for (std::string& cell : cells) {
    if (cell.find_first_not_of("0123456789+-.eE") != std::string::npos || !detail::parse_number(cell))
      cell = detail::csv_cell(cell);
  }
  return fmt::format("{}\n", fmt::join(cells, ","));
}

/// With the fewest digits that read back as the same number.
std::string number_cell(std::optional<double> number) { return number ? fmt::format("{}", *number) : ""; }

Words joined(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Words axis_names(const Grid& grid) {
  Words names;
  for (const Axis& axis : grid.axes()) names.push_back(axis.name);
  return names;
}

Words cells_of(const Row& row, const Words& measures) {
  if (!row.record) return joined({"pending"}, Words(measures.size() + 4));
  Words cells = {row.record->outcome, std::to_string(row.record->exit_status), row.record->coverage};
  for (const std::string& measure : measures) {
    const auto found = row.record->measures.find(measure);
    cells.push_back(found != row.record->measures.end() ? number_cell(found->second) : "");
  }
  return joined(cells, {row.record->cause(), row.report_file});
}

Words cells_of(const std::optional<Estimate>& estimate) {
  if (!estimate) return Words(4);
  if (!estimate->margin) return joined({number_cell(estimate->mean)}, Words(3));
  return {number_cell(estimate->mean), number_cell(estimate->deviation), number_cell(estimate->low()),
          number_cell(estimate->high())};
}

std::string aligned(const std::vector<Words>& lines) {
  std::vector<std::size_t> widths(lines.front().size());
  for (const Words& line : lines) {
    for (std::size_t column = 0; column < line.size(); ++column)
      widths[column] = std::max(widths[column], line[column].size());
  }
  std::string text;
  for (const Words& line : lines) {
    for (std::size_t column = 0; column + 1 < line.size(); ++column)
      text += fmt::format("{:{}}  ", line[column], widths[column]);
    text += line.back() + (&line == &lines.back() ? "" : "\n");
  }
  return text;
}

}  // namespace

Words Results::measures() const {
  Words names = {"time", "messages", "bytes"};
  std::set<std::string> others;
  for (const Row& row : rows) {
    if (!row.record) continue;
    for (const auto& [name, value] : row.record->measures) others.insert(name);
  }
  for (const std::string& name : names) others.erase(name);
  if (others.erase("executions") > 0) names.emplace_back("executions");
  return joined(names, {others.begin(), others.end()});
}

std::optional<Estimate> Results::estimate(std::size_t point, const std::string& measure) const {
  std::vector<double> samples;
  for (const Row& row : rows_at(point)) {
    if (row.record && row.record->is_ok() && row.record->measures.contains(measure))
      samples.push_back(row.record->measures.at(measure));
  }
  return samples.empty() ? std::nullopt : std::optional(Estimate::from(samples));
}

std::size_t Results::failures_at(std::size_t point) const {
  return static_cast<std::size_t>(std::ranges::count_if(rows_at(point), &Row::has_failed));
}

std::string results_csv(const Results& results) {
  const Grid& grid = results.grid;
  const Words measures = results.measures();
  std::string text = csv_line(joined(joined(axis_names(grid), {"seed", "outcome", "exit_status", "coverage"}),
                                     joined(measures, {"failure", "report"})));
  for (std::size_t run = 0; run < grid.runs(); ++run) {
    const Words place = joined(grid.values_at(run / grid.seeds()), {std::to_string(grid.seed_of(run))});
    text += csv_line(joined(place, cells_of(results.rows[run], measures)));
  }
  return text;
}

std::string summary_csv(const Results& results) {
  const Words measures = results.measures();
  std::string text = csv_line(joined(
      axis_names(results.grid), {"measure", "runs", "failures", "mean", "deviation", "ci95_low", "ci95_high"}));
  for (std::size_t point = 0; point < results.grid.points(); ++point) {
    for (const std::string& measure : measures) {
      const std::optional<Estimate> estimate = results.estimate(point, measure);
      const Words counts = {measure, std::to_string(estimate ? estimate->count : 0),
                            std::to_string(results.failures_at(point))};
      text += csv_line(joined(joined(results.grid.values_at(point), counts), cells_of(estimate)));
    }
  }
  return text;
}

std::string summary_table(const Results& results, const std::string& measure) {
  const std::size_t points = results.grid.points();
  std::vector<Words> lines = {
      joined(axis_names(results.grid), {"runs", "failures", measure + " (95% interval)"})};
  for (std::size_t point = 0; point < std::min(points, max_table_points); ++point) {
    const std::optional<Estimate> estimate = results.estimate(point, measure);
    std::string figure = estimate ? fmt::format("{:.6g}", estimate->mean) : "-";
    if (estimate && estimate->margin) figure += fmt::format(" ± {:.2g}", *estimate->margin);
    lines.push_back(joined(
        results.grid.values_at(point),
        {std::to_string(estimate ? estimate->count : 0), std::to_string(results.failures_at(point)), figure}));
  }
  return aligned(lines) +
         (points > max_table_points ? fmt::format("\nand {} more", points - max_table_points) : "");
}

}  // namespace amphi::tools::sweep
