// A program's whole command, from its words to its report.
#pragma once

#include <span>

#include "frontend/command/mode.hpp"

namespace amphi::detail {

/// Parses the words, performs the mode that they name, and concludes.
Report perform_command(const Program& program, std::span<const ListedMode> modes,
                       const std::vector<std::string>& words, Console& console);

/// The same without a change to the handling of signals.
Report perform_embedded(const Program& program, std::span<const ListedMode> modes,
                        const std::vector<std::string>& words, Console& console, Embedder& embedder);

}  // namespace amphi::detail
