// The launcher that reaches each machine through ssh.
#include "core/support/lines.hpp"
#include "deploy/launcher/hosts_file.hpp"
#include "deploy/launcher/remote.hpp"

namespace amphi::deploy {
namespace {

Machines machines_for_ssh(detail::Job& job, const LaunchOptions& options, const detail::Hosts& hosts) {
  if (!options.hosts_file.empty())
    return read_hosts_file(read_lines(job.inputs, options.hosts_file), hosts, job.inputs);
  if (job.options.deployment.file.empty())
    throw InputError("--launcher ssh", 0, "needs --hosts, or a deployment whose hosts are machines");
  std::vector<std::string> names;
  names.reserve(hosts.host_count());
  for (detail::HostId host = 0; host < hosts.host_count(); ++host) names.push_back(hosts.host_name(host));
  return spread_over(names, hosts);
}

}  // namespace

std::unique_ptr<Launcher> make_ssh_launcher(detail::Job& job, const LaunchOptions& options,
                                            const detail::Hosts& hosts) {
  const Command ssh = words_of_option("--ssh", options.ssh_command);
  if (ssh.empty()) throw InputError("--ssh", 0, "names no command");
  return std::make_unique<RemoteLauncher>(
      machines_for_ssh(job, options, hosts), [ssh](const Machine& machine, const std::string& script) {
        // The first value of an option wins, so the user's own come first. The login shell may not be sh.
        Command command = ssh;
        command.insert(command.end(), {"-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=20", "--",
                                       machine.name, "sh -c " + shell_word(script)});
        return command;
      });
}

}  // namespace amphi::deploy
