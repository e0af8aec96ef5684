// Declares the arguments and options of `amphi platform` and `amphi transfers`.
#include "tools/commands.hpp"

#include <iostream>

#include "core/support/lines.hpp"
#include "tools/platform/common/limits.hpp"
#include "tools/platform/common/options.hpp"
#include "tools/platform/dot.hpp"
#include "tools/platform/generate/generators.hpp"
#include "tools/platform/learn/from_log.hpp"
#include "tools/platform/queries.hpp"
#include "tools/platform/subset.hpp"
#include "transport-sim/network/models/model_choice.hpp"
#include "transport-sim/platform/xml/load.hpp"

namespace amphi::tools {
namespace {

/// A positional argument, which lives as long as the action that holds it.
std::shared_ptr<const std::string> file_argument(detail::Flags command, const char* name, const char* help) {
  const auto path = std::make_shared<std::string>();
  command.text(name, "", *path, help);
  return path;
}

/// Gives a command its PLATFORM, and returns what loads it.
auto platform_argument(detail::Flags command, detail::Inputs& inputs) {
  return [path = file_argument(command, "PLATFORM", "SimGrid XML"), &inputs] {
    return sim::load_platform(inputs.read(*path), inputs);
  };
}

void add_time_options(detail::Flags command, detail::TimeOptions& times) {
  command.parsed("--time-format", "FORMAT",
                 "s, ms, us, ns or days for numbers; day-first, month-first or year-first for dates (default: "
                 "as the file shows)",
                 [&times](const std::string& word) { times.set_format(word); });
  command.parsed("--time-zone", "OFFSET", "Of the dates that name no zone, such as +01:00",
                 [&times](const std::string& word) { times.set_zone(word); });
}

void add_info(detail::Flags command, detail::Inputs& inputs) {
  const auto load = platform_argument(command, inputs);
  const auto as_json = std::make_shared<bool>();
  command.flag("--json", *as_json, "As JSON");
  command.action([=] { std::cout << platform_info(load(), *as_json); });
}

void add_routes(detail::Flags command, detail::Inputs& inputs) {
  const auto load = platform_argument(command, inputs);
  const auto pairs = file_argument(command, "PAIRS", "CSV with the columns src,dst");
  command.action([=, &inputs] {
    const sim::Platform platform = load();
    std::cout << platform_routes(platform, detail::read_lines(inputs, *pairs), inputs);
  });
}

void add_transfers(detail::Flags command, Context& context) {
  const auto load = platform_argument(command, context.inputs);
  const auto table = file_argument(command, "TRANSFERS",
                                   "CSV with the columns start,src,dst,bytes, and perhaps a measured end");
  const auto options = std::make_shared<TimingOptions>();
  command.text("--model", "MODEL", options->model, sim::model_names(" (default)"));
  command.texts("--config", "KEY=VALUE", options->settings, "A setting of the model");
  command.quantity("--overhead", "TIME", options->overhead, detail::Dimension::seconds,
                   "What each transfer spends before it uses the network (default 0)");
  add_time_options(command, options->times);
  add_decimal_mark(command, options->decimal_mark);
  command.action([=, &context] {
    const sim::Platform platform = load();
    const TimedTransfers timed =
        time_transfers(platform, detail::read_lines(context.inputs, *table), *options, context.inputs);
    std::cout << timed.table;
    if (!timed.error.empty()) context.console.error(timed.error);
  });
}

void add_from_log(detail::Flags command, Context& context) {
  struct Options {
    LearningMethod method = LearningMethod::fitted;
    double speed = 1e9;
    LogOptions log;
  };
  const auto log = file_argument(command, "LOG",
                                 "CSV with the columns start,end,src,dst,bytes, and perhaps src_site,dst_site "
                                 "and src_cluster,dst_cluster");
  const auto options = std::make_shared<Options>();
  command.parsed(
      "--method", "METHOD", "fitted (default), average or maximum", [options](const std::string& word) {
        const std::map<std::string, LearningMethod> methods = {{"fitted", LearningMethod::fitted},
                                                               {"average", LearningMethod::average},
                                                               {"maximum", LearningMethod::maximum}};
        if (!methods.contains(word))
          detail::Place{"--method"}.fail(detail::in_quotes(word) + " is not fitted, average or maximum");
        options->method = methods.at(word);
      });
  command.quantity("--overhead", "TIME", options->log.overhead, detail::Dimension::seconds,
                   "What each transfer spent before it used the network (default 0)");
  add_time_options(command, options->log.times);
  add_positive(command, "--speed", options->speed, detail::Dimension::flops_per_second,
               "Of each host (default 1Gf)");
  add_decimal_mark(command, options->log.decimal_mark);
  write_result(command, context.inputs, [=, &context](const std::string& /*path*/) {
    const TransferLog read =
        read_log(detail::read_lines(context.inputs, *log), options->log, context.inputs, context.console);
    std::string xml = learn_platform(read, options->method, options->speed, context.console).xml();
    context.console.flush();  // Erases the progress.
    return xml;
  });
}

void add_subset(detail::Flags command, detail::Inputs& inputs) {
  const auto load = platform_argument(command, inputs);
  const auto request = std::make_shared<SubsetRequest>();
  command.texts("--host", "NAME", request->names, "Hosts to keep");
  command.text("--hosts", "FILE", request->hosts_file, "The names of hosts to keep, one on a line");
  command.whole("--count", request->count, 1, "Keep this many, drawn at random", limits::max_subset_hosts);
  for (const char* naming : {"--host", "--hosts"}) command.exclude("--count", naming);
  command.whole("--seed", request->seed, 0, "Of that draw (default 1)");
  write_result(command, inputs, [=, &inputs](const std::string& path) {
    return platform_subset(load(), *request, path, inputs);
  });
}

void add_dot(detail::Flags command, detail::Inputs& inputs) {
  const auto file = file_argument(command, "PLATFORM", "SimGrid XML");
  write_result(command, inputs,
               [=, &inputs](const std::string& /*path*/) { return platform_dot(inputs.read(*file), inputs); });
}

}  // namespace

void add_platform_commands(detail::CommandLine& line, Context& context) {
  detail::Flags platform = line.command("platform", "Describe or make a platform");
  add_info(platform.command("info", "Count hosts, cores and links"), context.inputs);
  add_routes(platform.command("routes", "Print the route between each pair of hosts"), context.inputs);
  add_dot(platform.command("dot", "Draw a platform for Graphviz"), context.inputs);
  add_generators(platform.command("generate", "Make a synthetic platform"));
  add_from_log(platform.command("from-log", "Learn a platform from a log of transfers"), context);
  add_subset(platform.command("subset", "Keep some hosts, and the routes between them"), context.inputs);
  add_transfers(line.command("transfers", "Print when each transfer ends"), context);
}

}  // namespace amphi::tools
