// The one place that names the modes, so that the linker leaves out those that are not listed.
#include <unistd.h>

#include <array>
#include <iostream>

#ifdef AMPHI_WITH_SIM
#include "transport-sim/check/check_mode.hpp"
#include "transport-sim/kernel/sim_mode.hpp"
#endif
#ifdef AMPHI_WITH_REAL
#include "deploy/by_hand/agent_mode.hpp"
#include "deploy/control/launched_node.hpp"
#include "deploy/session/run_mode.hpp"
#endif

namespace amphi {
namespace {

using detail::Mode;

constexpr std::array linked_modes = {
#ifdef AMPHI_WITH_SIM
    Mode{"sim", sim::simulate},  Mode{"check", check::explore},      Mode{"replay", check::replay},
#endif
#ifdef AMPHI_WITH_REAL
    Mode{"run", deploy::launch}, Mode{"agent", deploy::run_by_hand}, Mode{"node", deploy::act_as_node},
#endif
};

}  // namespace

int App::main(int argc, const char* const* argv) const {
  detail::Console console(std::cout, std::cerr, isatty(STDERR_FILENO) != 0);
  return perform_command(*program_, linked_modes, {argv + std::min(argc, 1), argv + argc}, console).exit_status;
}

Report App::execute(const std::vector<std::string>& args, std::ostream& out) const {
  detail::Console console(out, out, false);
  return perform_command(*program_, linked_modes, args, console);
}

Report App::execute(const std::vector<std::string>& args) const {
  std::ostream nowhere(nullptr);
  return execute(args, nowhere);
}

}  // namespace amphi
