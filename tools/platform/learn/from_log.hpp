#pragma once

#include <amphi/platform_builder.hpp>

#include "tools/platform/learn/estimates.hpp"

namespace amphi::tools {

/// A platform on which transfers take about as long as they did in the log. Its size is linear in the log's.
PlatformBuilder learn_platform(const TransferLog& log, LearningMethod method, double host_speed);

}  // namespace amphi::tools
