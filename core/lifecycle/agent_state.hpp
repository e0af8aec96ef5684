// Where an agent is in its life, and what that means for a packet that reaches it.
#pragma once

#include <cstdint>

namespace amphi::detail {

enum class AgentState : std::uint8_t {
  not_started,
  running,
  returned,  ///< It never comes back. What it had not read is bounced.
  down,      ///< It has crashed or stopped, or its host has lost power.
};

/// An agent that is asked to stop is crashed after this long, unless --grace says otherwise.
inline constexpr double default_grace_seconds = 5;

/// A packet for an agent that cannot read is bounced. See loss.hpp.
constexpr bool may_read(AgentState receiver) {
  return receiver == AgentState::not_started || receiver == AgentState::running;
}

}  // namespace amphi::detail
