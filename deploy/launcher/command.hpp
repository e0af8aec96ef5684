// Other programs, such as ssh and srun.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/process/child.hpp"

namespace amphi::deploy {

using Command = std::vector<std::string>;

/// Its standard input and output are the child's socket.
std::unique_ptr<detail::Child> start_command(const Command& command);

/// Feeds it `input`, and returns its output. Throws std::system_error, saying `what` failed, unless it exits
/// with 0.
std::string run_command(const Command& command, std::string_view input, const std::string& what);

/// Reads up to the end of a line, or of the output.
std::string read_line(const detail::Child& child);

/// One word for sh, whatever is in it.
std::string shell_word(std::string_view text);

/// The words of an option that holds a command or its options.
Command words_of_option(const char* option, const std::string& text);

[[noreturn]] void fail_to_launch(const std::string& what);

}  // namespace amphi::deploy
