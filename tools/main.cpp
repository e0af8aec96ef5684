// The `amphi` command.
#include "core/agent/result_sink.hpp"
#include "core/support/output_guard.hpp"
#include "frontend/command/version.hpp"
#include "tools/commands.hpp"

namespace amphi::tools {
namespace {

int obey(const std::vector<std::string>& words, detail::Console& console) {
  detail::Inputs inputs([&](const std::string& text) { console.warn(text); });
  Context context{console, inputs};
  detail::CommandLine line("amphi", "Platforms, experiments and new projects for Amphi programs.",
                           fmt::format("Amphi {}", detail::version()));
  for (const auto add_commands : {add_platform_commands, add_sweep_commands, add_new_command})
    add_commands(line, context);
  line.parse(words, console);
  if (const std::string lost = console.lost_output(); !lost.empty()) {
    if (context.exit_status == 0) throw std::runtime_error(lost);
    console.error(lost);
  }
  return context.exit_status;
}

}  // namespace
}  // namespace amphi::tools

int main(int argc, char** argv) {
  using amphi::detail::ExitStatus;
  const amphi::detail::OutputGuard output_guard;
  amphi::detail::Console console = amphi::detail::standard_console();
  try {
    return amphi::tools::obey({argv + 1, argv + argc}, console);
  } catch (const std::exception& error) {
    console.error(error.what());
    return static_cast<int>(dynamic_cast<const amphi::InputError*>(&error) != nullptr
                                ? ExitStatus::bad_input
                                : ExitStatus::machines_failed);
  }
}
