// Refuses a run that this machine cannot hold, before it takes all the threads that there are.
#pragma once

#include "deploy/session/placement.hpp"

namespace amphi::deploy {

/// Throws InputError if the agents need more threads, or more stacks in one process, than the system allows.
void require_room_on_this_machine(const Placement& placement);

}  // namespace amphi::deploy
