// Fuzzes the reader of CSV tables, whose quantities must come out finite and not negative.
#include <cmath>

#include "core/support/csv.hpp"
#include "tests/fuzz/fuzzer.hpp"

void amphi::test::exercise(const detail::TextFile& file, detail::Inputs& inputs) {
  const detail::CsvTable table(file, {.columns = {"start", "src", "bytes"}, .numeric = {"start", "bytes"}},
                               inputs);
  for (const auto& row : table.rows()) {
    const double start = table.quantity(row, 0, detail::Dimension::seconds);
    const double bytes = table.quantity(row, 2, detail::Dimension::bytes);
    require(std::isfinite(start) && start >= 0 && std::isfinite(bytes) && bytes >= 0 && !row.cells[1].empty());
  }
}
