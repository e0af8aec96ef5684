// Samples the moments of a log at which the fit compares its rates with the logged ones.
#pragma once

#include "tools/platform/learn/pairs.hpp"

namespace amphi::tools {

/// The transfers that were under way in the middle of a stretch of time.
struct Moment {
  double seconds;
  std::vector<std::uint32_t> transfers;  ///< Among those of the sample.
};

struct Sample {
  std::vector<TransferLog::Entry> transfers;  ///< Each starts when its data does.
  std::vector<Moment> moments;
};

/// Covers a short log whole, and a long one with stretches from all parts of it. The sample is bounded, but for
/// the transfers that are under way at one moment.
Sample sample_moments(const LoggedPairs& pairs);

}  // namespace amphi::tools
