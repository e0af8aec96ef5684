// The mode `types`, which prints the program's messages as JSON.
#pragma once

#include "frontend/command/mode.hpp"

namespace amphi::detail {

std::unique_ptr<Mode> make_types_mode();

}  // namespace amphi::detail
