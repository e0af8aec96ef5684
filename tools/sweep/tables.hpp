// What came of a sweep, as text.
#pragma once

#include "tools/sweep/record.hpp"
#include "tools/sweep/statistics.hpp"

namespace amphi::tools::sweep {

struct Row {
  bool has_failed() const { return record && !record->is_ok(); }

  std::string report_file;
  std::optional<Record> record;  ///< Empty until the run has ended.
};

struct Results {
  /// The built-in ones first.
  Words measures() const;
  /// Over the runs that were ok, if any has the measure.
  std::optional<Estimate> estimate(std::size_t point, const std::string& measure) const;
  std::size_t failures_at(std::size_t point) const;
  std::span<const Row> rows_at(std::size_t point) const {
    return std::span(rows).subspan(point * grid.seeds(), grid.seeds());
  }

  Grid grid;
  std::vector<Row> rows;  ///< By run.
};

/// A line for each run.
std::string results_csv(const Results& results);
/// A line for each point and measure.
std::string summary_csv(const Results& results);
/// One measure, for the terminal.
std::string summary_table(const Results& results, const std::string& measure);

}  // namespace amphi::tools::sweep
