// --hang, which `sim`, `check` and `replay` share.
#pragma once

#include "frontend/command/flags.hpp"

namespace amphi::sim {

inline constexpr double default_hang_seconds = 10;

inline void add_hang_flag(detail::Flags& flags, double& seconds) {
  flags.quantity("--hang", "TIME", seconds, detail::Dimension::seconds,
                 "CPU time that counts as an endless loop (default 10s)");
}

}  // namespace amphi::sim
