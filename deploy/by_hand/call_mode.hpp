// `APP call`, which sends one message to an open node from the shell.
#pragma once

#include "frontend/command/mode.hpp"

namespace amphi::deploy {

std::unique_ptr<detail::Mode> make_call_mode();

}  // namespace amphi::deploy
