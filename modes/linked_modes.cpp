// The list of modes, and the parts of App that need it. The linker leaves out a mode that is not made here.
#include <array>

#include "deploy/by_hand/agent_mode.hpp"
#include "deploy/by_hand/call_mode.hpp"
#include "deploy/by_hand/embedded_node.hpp"
#include "deploy/control/launched_node.hpp"
#include "deploy/session/run_mode.hpp"
#include "frontend/command/command.hpp"
#include "frontend/command/types_mode.hpp"
#include "transport-sim/check/check_mode.hpp"
#include "transport-sim/check/replay_mode.hpp"
#include "transport-sim/kernel/sim_mode.hpp"

namespace amphi {
namespace {

constexpr bool with_sim = AMPHI_WITH_SIM;
constexpr bool with_real = AMPHI_WITH_REAL;

constexpr auto modes = std::to_array<detail::ListedMode>({
    {"sim", "Simulate the program on a modelled network", with_sim ? sim::make_sim_mode : nullptr},
    {"check", "Explore the orders in which messages can arrive", with_sim ? check::make_check_mode : nullptr},
    {"replay", "Repeat the execution that a counterexample holds",
     with_sim ? check::make_replay_mode : nullptr},
    {"run", "Run the program as real processes over TCP", with_real ? deploy::make_run_mode : nullptr},
    {"agent", "Run one agent by hand, for systemd or a container",
     with_real ? deploy::make_agent_mode : nullptr},
    {"call", "Send one message to an open node, and print its reply",
     with_real ? deploy::make_call_mode : nullptr},
    {"types", "Print the program's messages and their fields, as JSON", detail::make_types_mode},
    {"node", "", with_real ? deploy::make_node_mode : nullptr},
});

}  // namespace

int App::main(int argc, const char* const* argv) const {
  detail::Console console = detail::standard_console();
  return perform_command(*program_, modes, {argv + std::min(argc, 1), argv + argc}, console).exit_status;
}

Report App::execute(const std::vector<std::string>& args, std::ostream& out) const {
  detail::Console console(out, out, false);
  return perform_command(*program_, modes, args, console);
}

Report App::execute(const std::vector<std::string>& args) const {
  std::ostream nowhere(nullptr);
  return execute(args, nowhere);
}

#if AMPHI_WITH_REAL
Node App::start(const std::vector<std::string>& args) const {
  return Node(std::make_unique<deploy::EmbeddedNode>(*program_, modes, args));
}
#endif

}  // namespace amphi
