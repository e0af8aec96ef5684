#pragma once

#include <fmt/chrono.h>

#include <chrono>
#include <limits>

namespace amphi {

/// Seconds. Any chrono duration converts to it.
using Duration = std::chrono::duration<double>;

/// The timeout that never comes.
inline constexpr Duration forever{std::numeric_limits<double>::infinity()};

}  // namespace amphi
