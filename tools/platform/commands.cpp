#include "tools/commands.hpp"

#include <iostream>

#include "tools/platform/queries.hpp"
#include "transport-sim/platform/load.hpp"

namespace amphi::tools {
namespace {

struct Query {
  std::string platform_file;
  std::string table_file;
  std::string model;
  std::vector<std::string> settings;
  bool as_json = false;
};

}  // namespace

void add_platform_commands(detail::CommandLine& line, Context& context) {
  const auto query = std::make_shared<Query>();
  detail::Inputs& inputs = context.inputs;
  const auto load = [query, &inputs] { return sim::load_platform(inputs.read(query->platform_file), inputs); };

  detail::Flags platform = line.command("platform", "Describe a platform");
  detail::Flags info = platform.command("info", "Count hosts, cores and links");
  detail::Flags routes = platform.command("routes", "Print the route between each pair of hosts");
  detail::Flags transfers = line.command("transfers", "Print when each transfer ends");
  for (detail::Flags command : {info, routes, transfers})
    command.text("PLATFORM", "", query->platform_file, "SimGrid XML");

  info.flag("--json", query->as_json, "As JSON");
  info.action([=] { std::cout << platform_info(load(), query->as_json); });

  routes.text("PAIRS", "", query->table_file, "CSV with the columns src,dst");
  routes.action([=, &inputs] {
    const sim::Platform loaded = load();
    std::cout << platform_routes(loaded, inputs.read(query->table_file));
  });

  transfers.text("TRANSFERS", "", query->table_file, "CSV with the columns start,src,dst,bytes");
  transfers.text("--model", "MODEL", query->model,
                 "tcp (default), lv08, cm02, constant, piecewise, vegas or reno");
  transfers.texts("--config", "KEY=VALUE", query->settings, "A setting of the model");
  transfers.action([=, &inputs] {
    const sim::Platform loaded = load();
    std::cout << time_transfers(loaded, inputs.read(query->table_file), query->model, query->settings, inputs);
  });
}

}  // namespace amphi::tools
