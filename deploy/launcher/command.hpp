// Talking to the programs that launchers start.
#pragma once

#include "process/command.hpp"

namespace amphi::deploy {

using detail::Command;
using detail::fail_to_launch;
using detail::run_command;
using detail::shell_word;
using detail::start_command;
using detail::words_of_option;

/// Reads up to the end of a line, or of the output.
std::string read_line(const detail::Child& child);

/// The same command with its standard error thrown away.
Command silenced(Command command);

/// Login scripts and sites print what they like around the output of a script. So a script gives each answer
/// through this command, which marks both ends of it. The shell expands `text` as it does in double quotes.
std::string echo_answer(std::string_view name, std::string_view text);
/// Finds the last such answer.
std::optional<std::string> answer_in(std::string_view output, std::string_view name);

}  // namespace amphi::deploy
