// The platform that a log is explained by. Its size is linear in the log's.
#pragma once

#include <amphi/platform_builder.hpp>

#include "tools/platform/learn/pairs.hpp"

namespace amphi::tools {

struct Layout {
  enum class Links : std::uint8_t {
    mean_pipes,   ///< A pair has a fat pipe with its mean rate, and nothing else limits it.
    highest,      ///< All links are shared, with the highest rate once corrected for concurrency.
    for_fitting,  ///< The same, but limiters start narrow, so that they are the first to explain a slow
                  ///< transfer.
  };

  Links links = Links::highest;
  bool has_backbone = false;    ///< A limiter of all that passes between sites, or within the only one.
  bool is_half_duplex = false;  ///< What enters and what leaves share one limiter.
  double host_speed = 1e9;
  std::map<std::string, double> bandwidths;  ///< By the names of links. These replace the estimates.
};

PlatformBuilder lay_out(const TransferLog& log, const LoggedPairs& pairs, const Estimator& estimator,
                        const Layout& layout);

}  // namespace amphi::tools
