// The `amphi` command: questions about a platform that need no program.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <iostream>

#include "core/agent/journal.hpp"
#include "core/command/job.hpp"
#include "tools/commands.hpp"
#include "transport-sim/platform/load.hpp"

namespace amphi::tools {
namespace {

int obey(int argc, char** argv) {
  std::string platform_file;
  std::string table_file;
  std::string model;
  std::vector<std::string> settings;
  bool as_json = false;

  CLI::App app("Looks into platform files, and times transfers on them.", "amphi");
  app.set_version_flag("--version", fmt::format("Amphi {}", detail::version()));
  CLI::App& platform =
      *app.require_subcommand(1)->add_subcommand("platform", "Describe a platform")->require_subcommand(1);
  CLI::App& info = *platform.add_subcommand("info", "Count hosts, cores and links");
  CLI::App& routes = *platform.add_subcommand("routes", "Print the route between each pair of hosts");
  CLI::App& transfers = *app.add_subcommand("transfers", "Print when each transfer ends");
  for (CLI::App* command : {&info, &routes, &transfers})
    command->add_option("PLATFORM", platform_file, "SimGrid XML")->required();
  info.add_flag("--json", as_json, "As JSON");
  routes.add_option("PAIRS", table_file, "CSV with the columns src,dst")->required();
  transfers.add_option("TRANSFERS", table_file, "CSV with the columns start,src,dst,bytes")->required();
  transfers.add_option("--model", model, "tcp (default), lv08, cm02, constant, piecewise, vegas or reno");
  transfers.add_option("--config", settings, "A setting of the model, as KEY=VALUE");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : static_cast<int>(detail::Blame::input);
  }

  detail::Console console(std::cout, std::cerr, false);
  detail::Inputs inputs([&](const std::string& text) { console.warn(text); });
  const sim::Platform loaded = sim::load_platform(inputs.read(platform_file), inputs);
  if (info.parsed()) std::cout << platform_info(loaded, as_json);
  if (routes.parsed()) std::cout << platform_routes(loaded, inputs.read(table_file));
  if (transfers.parsed()) std::cout << time_transfers(loaded, inputs.read(table_file), model, settings, inputs);
  if (!std::cout.flush()) throw std::runtime_error("cannot write the output");
  return 0;
}

}  // namespace
}  // namespace amphi::tools

int main(int argc, char** argv) {
  using amphi::detail::Blame;
  try {
    return amphi::tools::obey(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return static_cast<int>(dynamic_cast<const amphi::InputError*>(&error) != nullptr ? Blame::input
                                                                                      : Blame::machines);
  }
}
