// Chooses the links that explain a log. Their number is linear in the log's size.
#pragma once

#include "tools/platform/learn/network.hpp"

namespace amphi::tools {

struct Layout {
  enum class Links : std::uint8_t {
    mean_pipes,   ///< A pair has a fat pipe with its mean rate, and nothing else limits it.
    highest,      ///< All links are shared, with the highest rate once corrected for concurrency.
    for_fitting,  ///< The same, but limiters start narrow, so that they are the first to explain a slow
                  ///< transfer.
  };

  Links links = Links::highest;
  bool has_backbone = false;       ///< A limiter of all that passes between sites, or within the only one.
  bool is_half_duplex = false;     ///< What enters and what leaves share one limiter.
  std::vector<double> bandwidths;  ///< By link. Those above 0 replace the estimates.
};

/// Layouts that differ only in `bandwidths`, or in being `for_fitting`, number their links alike.
LearnedNetwork lay_out(const TransferLog& log, const LoggedPairs& pairs, const Estimator& estimator,
                       const Layout& layout);

}  // namespace amphi::tools
