// Starts the thread that an agent runs on.
#pragma once

#include <functional>
#include <string>

namespace amphi::real {

/// Runs `body` on a detached thread with an agent's stack. Throws std::system_error.
void start_agent_thread(const std::string& name, std::function<void()> body);

/// From here on, if a fatal signal strikes on such a thread, the agent's name is printed before the process
/// dies of it.
void name_agents_that_crash();

}  // namespace amphi::real
