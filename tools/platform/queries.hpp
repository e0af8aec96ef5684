// Questions about a platform. Each returns what it prints, so that bad input leaves no half of a table.
#pragma once

#include "core/support/csv.hpp"
#include "core/support/time/time_columns.hpp"
#include "transport-sim/platform/platform.hpp"

namespace amphi::tools {

std::string platform_info(const sim::Platform& platform, bool as_json);
std::string platform_routes(const sim::Platform& platform, const detail::TextFile& pairs,
                            detail::Inputs& inputs);

struct TimingOptions {
  std::string model;
  std::vector<std::string> settings;
  detail::TimeOptions times;
  double overhead = 0;  ///< Passes before each transfer starts.
  std::optional<detail::DecimalMark> decimal_mark;
};

struct TimedTransfers {
  std::string table;
  std::string error;  ///< How far the table is from the input's own `end` column. Empty without one.
};

TimedTransfers time_transfers(const sim::Platform& platform, const detail::TextFile& transfers,
                              const TimingOptions& options, detail::Inputs& inputs);

/// The hosts in a row's columns `first` and `first + 1`, and their route. Fails at the row.
std::pair<sim::HostId, sim::HostId> routed_pair(const sim::Platform& platform, const detail::CsvTable& table,
                                                const detail::CsvTable::Row& row, std::size_t first,
                                                sim::Route& route);

}  // namespace amphi::tools
