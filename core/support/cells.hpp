// Splits a line of a profile, a trace, or a fault, hosts or peers file into words.
#pragma once

#include <string>
#include <vector>

#include "core/support/inputs.hpp"

namespace amphi::detail {

/// Spaces, semicolons and commas separate words. A comma between digits may be part of a number, so it does
/// only in a line that has no other separator. Quotes keep words together, and "|" is a word of its own.
std::vector<std::string> split_cells(std::string_view line, const Place& place);

/// Whether the line has no space, tab or semicolon outside double quotes.
bool has_only_commas(std::string_view line);

}  // namespace amphi::detail
