// The flags of `APP run`, and the reading of its inputs into a session.
#include "deploy/session/run_mode.hpp"

#include "core/faults/fault_file.hpp"
#include "deploy/session/session.hpp"

namespace amphi::deploy {
namespace {

std::vector<detail::Fault> faults_for_run(detail::Job& job, const detail::Deployment& deployment) {
  if (job.options.faults_file.empty()) return {};
  return read_faults_of_agents_and_hosts(open_fault_file(job.options.faults_file, job.inputs), deployment,
                                         "run cannot change the speed of a real machine");
}

class RunMode final : public detail::Mode {
 public:
  void add_flags(detail::Flags& flags, detail::Options& options) override {
    add_deployment_flags(flags, options);
    add_seed_and_until_flags(flags, options);
    add_output_flags(flags, options);
    add_timing_flags(flags, options);
    add_transport_flags(flags, session_.transport);
    add_trace_flags(flags, options);
    flags.text("--faults", "FILE", options.faults_file, "A timeline of crashes, restarts and partitions");
    flags.text("--launcher", "NAME", launch_.launcher, "local (default), ssh or slurm");
    flags.text("--hosts", "FILE", launch_.hosts_file,
               "The machines, or a map from the deployment's hosts to machines");
    flags.text("--ssh", "COMMAND", launch_.ssh_command, "ssh with options of your own");
    flags.text("--salloc", "OPTIONS", launch_.salloc_options, "For the allocation that is made outside of one");
    flags.whole("--processes", session_.processes_per_machine, 1,
                "Processes on each machine (default 1; locally one an agent, up to 64)", 4096);
  }

  detail::NamedFiles files() const override { return {.inputs = {launch_.hosts_file}}; }

  Report perform(detail::Job& job) override {
    const detail::Deployment deployment =
        detail::deploy(job.program, job.options.deployment, nullptr, job.inputs);
    std::vector<detail::Fault> faults = faults_for_run(job, deployment);
    const detail::AddressNames names(deployment);
    real::allow_most_descriptors();
    const std::unique_ptr<Launcher> launcher = make_launcher(job, launch_, deployment.hosts());
    return Session(job, session_, deployment, *launcher, std::move(faults)).run();
  }

 private:
  LaunchOptions launch_;
  SessionOptions session_;
};

}  // namespace

std::unique_ptr<detail::Mode> make_run_mode() { return std::make_unique<RunMode>(); }

}  // namespace amphi::deploy
