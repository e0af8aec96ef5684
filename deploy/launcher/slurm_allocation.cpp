// Gets an allocation from salloc, asks scontrol about it, and words the command line of srun.
#include "deploy/launcher/slurm_allocation.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "core/support/text.hpp"

namespace amphi::deploy {
namespace {

/// The beginnings of the names under "input environment variables" in srun(1) and scontrol(1) that would upset
/// a run. People set some in their profiles, and sbatch, salloc and an outer srun set others for the whole job.
/// Most have no option that undoes them. The rest of the environment reaches the agents.
constexpr auto upsetting_variables = std::to_array<std::string_view>({
    // Whom the command asks, and what it prints.
    "SLURM_CLUSTERS=",
    "SLURM_WORKING_CLUSTER=",
    "SCONTROL_",
    "SLURM_DEBUG=",
    "SLURMD_DEBUG=",
    // Where the standard streams go.
    "SLURM_LABELIO=",
    "SLURM_STDINMODE=",
    "SLURM_STDOUTMODE=",
    "SLURM_STDERRMODE=",
    "SRUN_INPUT=",
    "SRUN_OUTPUT=",
    "SRUN_ERROR=",
    // What is started.
    "SLURM_EXPORT_ENV=",
    "SRUN_EXPORT_ENV=",
    "SLURM_BCAST",
    "SLURM_COMPRESS=",
    "SLURM_SEND_LIBS=",
    "SLURM_SRUN_MULTI=",
    // How many tasks there are, and where.
    "SLURM_NTASKS",
    "SLURM_NPROCS=",
    "SLURM_DIST",
    "SLURM_HOSTFILE=",
    "SLURM_ARBITRARY_NODELIST=",
    "SLURM_CONSTRAINT=",
    // Which part of the job's share of a node a task gets.
    "SLURM_EXACT=",
    "SLURM_EXCLUSIVE=",
    "SLURM_CPUS_PER_",
    "SRUN_CPUS_PER_TASK=",
    "SLURM_CPU_BIND",
    "SLURM_HINT=",
    "SLURM_THREADS_PER_CORE=",
    "SLURM_NCORES_PER_SOCKET=",
    "SLURM_NSOCKETS_PER_NODE=",
    "SLURM_MEM_PER_",
    "SLURM_MEM_BIND",
    "SLURM_GPUS=",
    "SLURM_GPUS_PER_",
    "SLURM_TRES_",
    "SLURM_RESV_PORTS=",
    // When a step starts and ends, and with what status.
    "SLURM_DEPENDENCY=",
    "SLURM_IMMEDIATE=",
    "SLURM_TIMELIMIT=",
    "SLURM_SIGNAL=",
    "SLURM_NO_KILL=",
    "SLURM_EXIT_",
});

/// The start of a command that runs without them.
Command clean_environment() {
  Command env = {"env"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view setting = *entry;
    if (std::ranges::any_of(upsetting_variables,
                            [&](std::string_view start) { return setting.starts_with(start); }))
      env.insert(env.end(), {"-u", std::string(setting.substr(0, setting.find('=')))});
  }
  return env;
}

std::string variable(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// In a line of scontrol's, which is made of "Key=value".
std::string field(std::string_view line, std::string_view key) {
  for (const std::string_view word : detail::split(line, " ")) {
    if (word.substr(0, word.find('=')) == key) return std::string(word.substr(word.find('=') + 1));
  }
  return "";
}

std::string cluster_name_in(std::string_view configuration) {
  for (const std::string_view line : detail::split(configuration, "\n")) {
    const std::vector<std::string_view> sides = detail::split(line, "=");
    if (sides.size() == 2 && sides[0] == "ClusterName") return std::string(sides[1]);
  }
  return "";
}

}  // namespace

Allocation::Allocation(const Command& salloc_options)
    : job_(variable("SLURM_JOB_ID")), working_cluster_(variable("SLURM_WORKING_CLUSTER")) {
  if (job_.empty() || variable("SLURM_JOB_NODELIST").empty()) ask_salloc(salloc_options);
  // With --clusters, the default cluster may have another job of this number. The option needs a database, so
  // it is not given where the default will do.
  const std::string cluster = working_cluster_.substr(0, working_cluster_.find(':'));
  if (!cluster.empty() && cluster != cluster_name_in(show({"config"}))) other_cluster_ = cluster;
}

/// salloc holds the nodes until its `cat` reads the end of the input, so even a launcher that is killed gives
/// them back. Its own variables are the user's defaults for an allocation, but one cannot go with --quiet.
void Allocation::ask_salloc(const Command& options) {
  Command salloc = {"env",    "-u",      "SALLOC_DEBUG", "-u", "SLURM_WORKING_CLUSTER",
                    "salloc", "--quiet", "--no-kill"};
  salloc.insert(salloc.end(), options.begin(), options.end());
  salloc.insert(salloc.end(), {"/bin/sh", "-c",
                               fmt::format("{}; {}; exec cat", echo_answer("cluster", "$SLURM_WORKING_CLUSTER"),
                                           echo_answer("job", "$SLURM_JOB_ID"))});
  lease_ = start_command(salloc);
  std::string output;
  while (!answer_in(output, "job")) {
    const std::string line = read_line(*lease_);
    if (line.empty()) fail_to_launch("salloc gave no allocation");
    output += line;
  }
  job_ = *answer_in(output, "job");
  working_cluster_ = answer_in(output, "cluster").value_or("");
}

Allocation::~Allocation() {
  constexpr double seconds_to_give_back = 10;
  if (!lease_) return;
  shutdown(lease_->socket(), SHUT_RDWR);
  lease_->reap(seconds_to_give_back);
}

std::string Allocation::show(const Command& what) const {
  Command scontrol = clean_environment();
  scontrol.insert(scontrol.end(), {"scontrol", "--oneliner"});
  if (!other_cluster_.empty()) scontrol.push_back("--clusters=" + other_cluster_);
  scontrol.emplace_back("show");
  scontrol.insert(scontrol.end(), what.begin(), what.end());
  return run_command(scontrol, "", "scontrol failed");
}

Allocation::Status Allocation::status() const {
  Status status;
  // The number of one task of an array also stands for the whole array.
  const std::string jobs = show({"job", job_});
  for (const std::string_view line : detail::split(jobs, "\n")) {
    if (field(line, "JobId") == job_) status = {field(line, "JobState"), field(line, "NodeList"), {}};
  }
  if (status.job_state.empty()) fail_to_launch("scontrol does not know Slurm job " + job_);
  constexpr auto live_states = std::to_array<std::string_view>(
      {"RUNNING", "CONFIGURING", "RESIZING", "SIGNALING", "SUSPENDED", "STOPPED"});
  if (std::ranges::find(live_states, status.job_state) == live_states.end()) return status;

  const std::string nodes = show({"node", status.node_list});
  for (const std::string_view line : detail::split(nodes, "\n")) {
    const std::string name = field(line, "NodeName");
    const std::string address = field(line, "NodeAddr");
    if (!name.empty()) status.nodes.push_back({name, address.empty() ? name : address});
  }
  return status;
}

Command Allocation::step(const std::string& name, const std::string& node, const std::string& script) const {
  Command srun = clean_environment();
  if (!working_cluster_.empty()) srun.push_back("SLURM_WORKING_CLUSTER=" + working_cluster_);
  // Without --unbuffered, Slurm holds output back until the end of a line.
  srun.insert(srun.end(), {"srun", "--jobid=" + job_, "--job-name=" + name, "--nodelist=" + node, "--nodes=1",
                           "--ntasks=1", "--overlap", "--whole", "--export=ALL", "--unbuffered", "--mpi=none",
                           "--quiet", "/bin/sh", "-c", script});
  return srun;
}

}  // namespace amphi::deploy
