// What --completion prints.
#pragma once

#include "frontend/command/usage.hpp"

namespace amphi::detail {

/// A script with which bash, zsh or fish completes the program's commands and options, and else the names of
/// files. Throws InputError for another shell.
std::string completion_script(const Usage& program, const std::string& shell);

}  // namespace amphi::detail
