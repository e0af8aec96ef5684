// What the files that are made of lines share: a limit on a line, and titles above the first line that counts.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/support/inputs.hpp"

namespace amphi::detail {

/// Is like Inputs::read, but refuses a line that is over the limit before the file is held in memory.
TextFile read_lines(Inputs& inputs, const std::string& path);

[[noreturn]] void refuse_long_line(const Place& place);

/// Warns that the line is skipped, so that a mistyped first line is never lost in silence.
void skip_title(std::string_view line, const Place& place, Inputs& inputs);

/// Refuses a header such as "time (ms)", since skipping it would change what the numbers under it mean.
void refuse_unit_in_header(std::string_view line, const Place& place);

/// Whether the words are those of a title, such as "Machines", rather than names in a list of machines.
bool is_title_of_machines(std::span<const std::string> words);

}  // namespace amphi::detail
