// A cell that holds a time, and the instant that is read from it.
#pragma once

#include <fmt/format.h>

#include <algorithm>

#include "core/support/csv.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {

/// A sum of two parts, since one double cannot hold the nanoseconds since 1970.
struct Instant {
  double coarse;
  double fine = 0;

  double since(const Instant& other) const { return (coarse - other.coarse) + (fine - other.fine); }
};

struct TimeCell {
  const CsvTable* table;
  const CsvTable::Row* row;
  std::size_t column;

  const std::string& text() const { return row->cells[column]; }
  Place place() const { return table->place(*row); }
  std::string named() const { return fmt::format("{} {}", table->column_name(column), in_quotes(text())); }
  std::string cited() const { return fmt::format("{} on line {}", in_quotes(text()), row->line); }
  [[noreturn]] void fail(std::string_view cause) const { place().fail(fmt::format("{} {}", named(), cause)); }

  bool has_unit() const { return text().find_last_of("0123456789.,") != text().size() - 1; }
  std::size_t leading_digits() const { return std::min(text().find_first_not_of("0123456789"), text().size()); }
};

using TimeCells = std::span<const TimeCell>;

}  // namespace amphi::detail
