// The launcher that starts a job step on each node of an allocation.
//
// Slurm authenticates the request for a step and the step's exit status, but its standard streams are plain
// TCP. So the launcher's fingerprint goes to a node in the request, and the node's is confirmed by the exit
// status of a second step.
#include <fmt/ranges.h>

#include "core/support/lines.hpp"
#include "deploy/control/launched_node.hpp"
#include "deploy/launcher/hosts_file.hpp"
#include "deploy/launcher/remote.hpp"
#include "deploy/launcher/slurm_allocation.hpp"

namespace amphi::deploy {
namespace {

const Allocation::Node* find_node(const Allocation::Status& status, const std::string& name) {
  const auto node = std::ranges::find(status.nodes, name, &Allocation::Node::name);
  return node != status.nodes.end() ? &*node : nullptr;
}

std::string describe_end(const Allocation& allocation, const Allocation::Status& status) {
  return fmt::format("Slurm job {} has ended ({})", allocation.job(), status.job_state);
}

class SlurmLauncher final : public RemoteLauncher {
 public:
  SlurmLauncher(Machines wanted, std::unique_ptr<Allocation> allocation, std::string step_name)
      : RemoteLauncher(std::move(wanted)),
        allocation_(std::move(allocation)),
        step_name_(std::move(step_name)) {}

  std::unique_ptr<detail::Child> confirm(std::uint32_t machine, const std::string& fingerprint) override {
    const std::string script =
        fmt::format("{} && exit {}", script_that_finds_node(fingerprint), confirmed_status);
    // srun would report that status as an error.
    return start_command(silenced(allocation_->step("amphi-confirm", machines().all[machine].name, script)));
  }

  ProcessEnd explain_end(const EndedProcess& process) override {
    // srun(1) reserves 253 for a step that ran out of memory, but srun turns that into 1.
    const int status = shell_status_of(process.wait_status);
    const bool is_out_of_memory = status == 253 || (status == 1 && process.had_started);
    const ProcessEnd end = is_out_of_memory && status_of_node(process) != status
                               ? ProcessEnd{ProcessEnd::Failed::process, "its job step ran out of memory"}
                               : RemoteLauncher::explain_end(process);
    return end.is_programs_fault() ? end : failure_of_node(process.machine).value_or(end);
  }

 private:
  Command command_for(std::uint32_t machine, const std::string& script) const override {
    return allocation_->step(step_name_, machines().all[machine].name, script);
  }

  std::optional<ProcessEnd> failure_of_node(std::uint32_t machine) const {
    try {
      const Allocation::Status status = allocation_->status();
      if (status.nodes.empty())
        return ProcessEnd{ProcessEnd::Failed::all_machines, describe_end(*allocation_, status)};
      if (find_node(status, machines().all[machine].name) != nullptr) return std::nullopt;
      return ProcessEnd{ProcessEnd::Failed::machine, "its node has failed"};
    } catch (const std::system_error&) {
      return std::nullopt;  // scontrol has said why. Steps outlive a controller that is busy or restarting.
    }
  }

  std::unique_ptr<Allocation> allocation_;
  std::string step_name_;
};

Command salloc_options(const detail::Job& job, const LaunchOptions& options,
                       const std::optional<Machines>& wanted, const detail::Hosts& hosts) {
  Command words = {"--job-name=" + job.program.name, fmt::format("--nodes=1-{}", hosts.host_count())};
  if (wanted) {
    std::set<std::string> names;
    for (const Machine& machine : wanted->all) names.insert(machine.name);
    words.back() = fmt::format("--nodes={}", names.size());
    words.push_back(fmt::format("--nodelist={}", fmt::join(names, ",")));
  }
  std::ranges::copy(words_of_option("--salloc", options.salloc_options), std::back_inserter(words));
  return words;
}

}  // namespace

std::unique_ptr<Launcher> make_slurm_launcher(detail::Job& job, const LaunchOptions& options,
                                              const detail::Hosts& hosts) {
  const std::string& hosts_file = options.hosts_file;
  std::optional<Machines> machines;
  if (!hosts_file.empty()) machines = read_hosts_file(read_lines(job.inputs, hosts_file), hosts, job.inputs);
  auto allocation = std::make_unique<Allocation>(salloc_options(job, options, machines, hosts));

  const Allocation::Status status = allocation->status();
  if (status.nodes.empty()) fail_to_launch(describe_end(*allocation, status));
  std::vector<std::string> names;
  names.reserve(status.nodes.size());
  for (const Allocation::Node& node : status.nodes) names.push_back(node.name);
  if (!machines) machines = spread_over(names, hosts);
  for (Machine& machine : machines->all) {
    const Allocation::Node* const node = find_node(status, machine.name);
    if (node == nullptr)
      throw InputError(
          hosts_file, 0,
          fmt::format("{} is not in the allocation, which has {}", machine.name, status.node_list));
    if (machine.address.empty()) machine.address = node->address;
  }

  auto launcher =
      std::make_unique<SlurmLauncher>(std::move(*machines), std::move(allocation), job.program.name);
  launcher->prepare();
  return launcher;
}

}  // namespace amphi::deploy
