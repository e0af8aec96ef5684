// `amphi platform from-log`, which learns a platform from a log of transfers.
#pragma once

#include <amphi/platform_builder.hpp>

#include "core/support/console.hpp"
#include "tools/platform/learn/log.hpp"

namespace amphi::tools {

/// `average` and `maximum` are those of Chai et al. (CCGrid 2017).
enum class LearningMethod : std::uint8_t { fitted, average, maximum };

/// A platform on which transfers take about as long as they did in the log.
PlatformBuilder learn_platform(const TransferLog& log, LearningMethod method, double host_speed,
                               detail::Console& console);

}  // namespace amphi::tools
