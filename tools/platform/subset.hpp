// Some hosts of a platform, with the routes that they have there.
#pragma once

#include "transport-sim/platform/platform.hpp"

namespace amphi::tools {

struct SubsetRequest {
  std::vector<std::string> names;
  std::string hosts_file;
  std::uint32_t count = 0;  ///< Of hosts to draw, where none is named.
  std::uint64_t seed = 1;
};

/// The subset as XML. Unless `path` is empty, the profiles of links go into files beside it, which is the only
/// form in which SimGrid reads them.
std::string platform_subset(const sim::Platform& platform, const SubsetRequest& request,
                            const std::string& path, detail::Inputs& inputs);

}  // namespace amphi::tools
