// Tells a terminal how far the learning of a platform has come.
#pragma once

#include <fmt/format.h>

#include "core/support/console.hpp"

namespace amphi::tools {

inline void show_progress(detail::Console& console, std::string_view step, std::size_t done,
                          std::size_t total) {
  if (console.progress_due()) console.show_progress(fmt::format("{}: {}%", step, 100 * done / total));
}

}  // namespace amphi::tools
