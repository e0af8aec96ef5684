// A job step on each node of an allocation.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdlib>

#include "core/support/lines.hpp"
#include "core/support/text.hpp"
#include "deploy/launcher/hosts_file.hpp"
#include "deploy/launcher/remote.hpp"

namespace amphi::deploy {
namespace {

struct Allocation {
  std::string job;
  std::string node_list;
  std::unique_ptr<detail::Child> lease;  ///< Null inside an allocation that is somebody else's to end.
};

/// salloc holds the nodes until its `cat` reads the end of the input, so even a launcher that is killed gives
/// them back.
Allocation allocate(const detail::Job& job, const LaunchOptions& options, const std::optional<Machines>& wanted,
                    const detail::Hosts& hosts) {
  const char* own_job = std::getenv("SLURM_JOB_ID");
  const char* own_nodes = std::getenv("SLURM_JOB_NODELIST");
  if (own_job != nullptr && own_nodes != nullptr) return {own_job, own_nodes, nullptr};

  Command salloc = {"salloc", "--quiet", "--job-name=" + job.program.name,
                    fmt::format("--nodes=1-{}", hosts.host_count())};
  if (wanted) {
    std::set<std::string> names;
    for (const Machine& machine : wanted->all) names.insert(machine.name);
    salloc.back() = fmt::format("--nodes={}", names.size());
    salloc.push_back(fmt::format("--nodelist={}", fmt::join(names, ",")));
  }
  std::ranges::copy(words_of_option("--salloc", options.salloc_options), std::back_inserter(salloc));
  salloc.insert(salloc.end(), {"sh", "-c", R"(echo "$SLURM_JOB_ID $SLURM_JOB_NODELIST"; exec cat)"});
  std::unique_ptr<detail::Child> lease = start_command(salloc);
  const std::string line = read_line(*lease);
  const std::vector<std::string_view> words = detail::split(line, " ");
  if (words.size() != 2) fail_to_launch("salloc gave no allocation");
  return {std::string(words[0]), std::string(words[1]), std::move(lease)};
}

/// Slurm's name for a node need not be one that resolves, so each is taken with its NodeAddr.
std::vector<std::pair<std::string, std::string>> nodes_of(const Allocation& allocation) {
  const std::string table =
      run_command({"scontrol", "--oneliner", "show", "node", allocation.node_list}, "", "scontrol failed");
  std::vector<std::pair<std::string, std::string>> nodes;
  for (const std::string_view word : detail::split(table, " \n")) {
    const std::string_view value = word.substr(word.find('=') + 1);
    if (word.starts_with("NodeName=")) nodes.emplace_back(value, value);
    if (word.starts_with("NodeAddr=") && !nodes.empty()) nodes.back().second = value;
  }
  return nodes;
}

}  // namespace

std::unique_ptr<Launcher> make_slurm_launcher(detail::Job& job, const LaunchOptions& options,
                                              const detail::Hosts& hosts) {
  const std::string& hosts_file = options.hosts_file;
  std::optional<Machines> machines;
  if (!hosts_file.empty()) machines = read_hosts_file(read_lines(job.inputs, hosts_file), hosts, job.inputs);
  Allocation allocation = allocate(job, options, machines, hosts);

  const auto nodes = nodes_of(allocation);
  std::vector<std::string> names;
  names.reserve(nodes.size());
  for (const auto& [name, address] : nodes) names.push_back(name);
  if (!machines) machines = spread_over(names, hosts);
  for (Machine& machine : machines->all) {
    const auto node = std::ranges::find(names, machine.name);
    if (node == names.end())
      throw InputError(
          hosts_file, 0,
          fmt::format("{} is not in the allocation, which has {}", machine.name, allocation.node_list));
    if (machine.address == machine.name)
      machine.address = nodes[static_cast<std::size_t>(node - names.begin())].second;
  }

  // Without --unbuffered, Slurm holds output back until the end of a line.
  const auto through_srun = [job_id = allocation.job](const Machine& machine, const std::string& script) {
    return Command{"srun",
                   "--jobid=" + job_id,
                   "--nodelist=" + machine.name,
                   "--nodes=1",
                   "--ntasks=1",
                   "--overlap",
                   "--whole",
                   "--unbuffered",
                   "--mpi=none",
                   "--quiet",
                   "sh",
                   "-c",
                   script};
  };
  return std::make_unique<RemoteLauncher>(std::move(*machines), through_srun, std::move(allocation.lease));
}

}  // namespace amphi::deploy
