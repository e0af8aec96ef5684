// A log, seen one pair of clusters at a time.
#pragma once

#include <map>

#include "tools/platform/learn/estimates.hpp"

namespace amphi::tools {

/// The transfers from one cluster to another.
struct LoggedPair {
  std::vector<TransferLog::Entry> entries;  ///< Each starts when its data does.
  double latency = 0;
};

using LoggedPairs = std::map<std::pair<std::uint32_t, std::uint32_t>, LoggedPair>;

LoggedPairs split_into_pairs(const TransferLog& log, const Estimator& estimator);

/// For a log with one site: the same log with a site for each group of clusters that are much faster among
/// themselves than with the rest, if there are such groups.
std::optional<TransferLog> with_guessed_sites(const TransferLog& log, const LoggedPairs& pairs,
                                              const Estimator& estimator);

}  // namespace amphi::tools
