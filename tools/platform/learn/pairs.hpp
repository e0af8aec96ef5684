// A log, seen one pair of clusters at a time.
#pragma once

#include "core/support/console.hpp"
#include "tools/platform/learn/estimates.hpp"

namespace amphi::tools {

/// The transfers from one cluster to another.
struct LoggedPair {
  std::uint32_t from;
  std::uint32_t to;
  std::vector<TransferLog::Entry> entries;  ///< Each starts when its data does.
  double latency = 0;
  std::optional<Estimator::Rates> rates;
};

/// Sorted by `from`, and then by `to`.
using LoggedPairs = std::vector<LoggedPair>;

LoggedPairs split_into_pairs(const TransferLog& log, const Estimator& estimator, detail::Console& console);

/// Its index, if the log has that pair.
std::optional<std::size_t> find_pair(const LoggedPairs& pairs, std::uint32_t from, std::uint32_t to);

/// For a log with one site: the same log with a site for each group of clusters that are much faster among
/// themselves than with the rest, if there are such groups.
std::optional<TransferLog> with_guessed_sites(const TransferLog& log, const LoggedPairs& pairs);

}  // namespace amphi::tools
