// Holds the numbers of agents and processes against the system's limits.
#include "deploy/session/capacity.hpp"

#include <amphi/errors.hpp>

#include "core/support/system_limits.hpp"

namespace amphi::deploy {

void require_room_on_this_machine(const Placement& placement) {
  const std::uint64_t agents = placement.node_of_agent.size();
  const std::uint64_t processes = placement.machine_of_node.size();
  if (const detail::SystemLimit threads = detail::thread_limit(); agents + processes >= threads.most) {
    throw InputError(fmt::format(
        "the deployment of {} agents is over this machine's limit on threads: each agent and each of the {} "
        "processes needs one, and {}; use more machines, or sim",
        agents, processes, threads.setting));
  }
  if (const detail::SystemLimit& stacks = detail::stack_limit();
      processes > 0 && (agents - 1) / processes >= stacks.most) {
    throw InputError(
        fmt::format("the deployment of {} agents is over the limit of {} in one process, since each needs a "
                    "stack and {}; raise --processes",
                    agents, stacks.most, stacks.setting));
  }
}

}  // namespace amphi::deploy
