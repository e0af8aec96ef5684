// The flags of `APP sim`, and the reading of its inputs into an experiment.
#include "transport-sim/kernel/sim_mode.hpp"

#include "core/agent/terminate_guard.hpp"
#include "core/faults/fault_file.hpp"
#include "frontend/command/overwrite_guard.hpp"
#include "transport-sim/context/crash_guard.hpp"
#include "transport-sim/context/hang_flag.hpp"
#include "transport-sim/kernel/seeds.hpp"
#include "transport-sim/network/fluid/fluid_network.hpp"
#include "transport-sim/network/models/model_choice.hpp"
#include "transport-sim/platform/xml/load.hpp"

namespace amphi::sim {
namespace {

using detail::Job;

std::shared_ptr<const Platform> platform_from(detail::TextFile file, Job& job) {
  return std::make_shared<Platform>(load_platform(std::move(file), job.inputs));
}

std::shared_ptr<const Platform> default_cluster(HostId hosts, Job& job) {
  constexpr auto xml =
      R"(<platform version="4.1"><cluster id="cluster" prefix="node-" suffix="" radical="0-{}" )"
      R"(speed="1Gf" bw="125MBps" lat="50us"/></platform>)";
  return platform_from({"the default cluster", fmt::format(xml, hosts - 1)}, job);
}

class SimMode final : public detail::Mode {
 public:
  void add_flags(detail::Flags& flags, detail::Options& options) override {
    add_deployment_flags(flags, options);
    add_seed_and_until_flags(flags, options);
    add_output_flags(flags, options);
    add_timing_flags(flags, options);
    add_trace_flags(flags, options);
    flags.text("--faults", "FILE", options.faults_file, "A timeline of faults");
    flags.text("--platform", "P.xml", platform_file_,
               "Hosts and links (default: a cluster with a host for each agent)");
    flags.text("--model", "MODEL", model_, model_names(" (default)"));
    flags.texts("--config", "KEY=VALUE", model_settings_,
                "A setting of the model, such as network/latency-factor=2");
    flags.whole("--seeds", seeds_, 1, "Try this many seeds, with jitter and faults, until one fails");
    flags.parsed("--jitter", "FACTOR",
                 "Delay messages by this many latencies on average (default 0; 1 with --seeds)",
                 [this](const std::string& word) {
                   jitter_ = parse_quantity(word, detail::Dimension::none, {"--jitter"}, "the value");
                 });
    flags.whole("--crashes", random_faults_.crashes, 0, "Crash up to this many agents at random");
    flags.whole("--drops", random_faults_.drops, 0, "Break up to this many connections at random");
    add_hang_flag(flags, hang_seconds_);
  }

  detail::NamedFiles files() const override { return {.inputs = {platform_file_}}; }

  Report perform(Job& job) override {
    const detail::Options& options = job.options;
    std::shared_ptr<const Platform> platform = given_platform(job);
    const detail::Deployment deployment = deploy(job.program, options.deployment, platform, job.inputs);
    if (!platform) platform = default_cluster(deployment.hosts().host_count(), job);

    Experiment experiment{.options = options,
                          .platform = *platform,
                          .deployment = deployment,
                          .make_network = chosen_network(job, *platform),
                          .seed = options.seed,
                          .jitter = jitter_.value_or(seeds_ ? 1 : 0),
                          .log_level = options.log_level,
                          .hang_seconds = hang_seconds_};
    if (!options.faults_file.empty()) {
      experiment.faults = read_fault_file(open_fault_file(options.faults_file, job.inputs), deployment,
                                          [&](std::string_view name) { return platform->find_links(name); });
    }
    require_no_overwrite(job, deployment);
    experiment.trace = open_trace(job, deployment);

    const detail::AddressNames names(deployment);
    const detail::TerminateGuard terminate_guard;
    const CrashGuard crash_guard([&](const std::string& cause) { conclude_with_crash(job, cause); });
    return seeds_ ? try_seeds(experiment, random_faults_, *seeds_, job.console)
                  : simulate_with_random_faults(experiment, random_faults_, job.console);
  }

 private:
  /// Null if neither the command line nor the program gives one.
  std::shared_ptr<const Platform> given_platform(Job& job) const {
    if (!platform_file_.empty()) return platform_from(job.inputs.read(platform_file_), job);
    if (job.program.platform_xml.empty()) return nullptr;
    return platform_from({"the program's platform", job.program.platform_xml}, job);
  }

  NetworkMaker chosen_network(Job& job, const Platform& platform) const {
    const auto own = job.program.models.find(model_);
    if (own != job.program.models.end()) return fluid_network(own->second);
    return choose_model(model_, platform, model_settings_, job.inputs);
  }

  std::string platform_file_;
  std::string model_;
  std::vector<std::string> model_settings_;
  std::optional<double> jitter_;
  std::optional<std::uint64_t> seeds_;
  RandomFaults random_faults_;
  double hang_seconds_ = default_hang_seconds;
};

}  // namespace

std::unique_ptr<detail::Mode> make_sim_mode() { return std::make_unique<SimMode>(); }

}  // namespace amphi::sim
