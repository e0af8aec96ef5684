// Tunes a platform's bandwidths until each logged transfer gets its logged rate while it shares the links with
// those that overlapped it.
#pragma once

#include "tools/platform/learn/moments.hpp"
#include "tools/platform/learn/network.hpp"

namespace amphi::tools {

struct Fit {
  std::vector<double> bandwidths;  ///< By link. Those that no transfer of the sample shares have 0.
  double error = 0;                ///< The mean logarithmic error of the rates.
};

/// Transfers below `small_bytes` take their share, but are not judged. `step` names this fit in the progress.
Fit fit_bandwidths(const LearnedNetwork& network, const Sample& sample, double small_bytes,
                   detail::Console& console, std::string_view step);

}  // namespace amphi::tools
