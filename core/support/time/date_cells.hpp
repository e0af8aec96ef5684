// Reads all the dates of a table by one convention.
#pragma once

#include "core/support/time/time_cell.hpp"
#include "core/support/time/time_options.hpp"

namespace amphi::detail {

/// Whether the cell is meant as a date, though it may not be a good one.
bool looks_like_date(const TimeCell& cell);

/// Whether all are like 20240304105955, which as a number would be thousands of years of seconds. Throws
/// InputError if they could well be either.
bool are_compact_dates(TimeCells cells);

/// In seconds since 1970.
std::vector<Instant> read_dates(TimeCells cells, const TimeOptions& options);

}  // namespace amphi::detail
