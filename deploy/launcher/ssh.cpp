// The launcher that reaches each machine through ssh, or through a command of the user's that takes its place.
#include <array>

#include "core/support/lines.hpp"
#include "core/support/text.hpp"
#include "deploy/launcher/hosts_file.hpp"
#include "deploy/launcher/remote.hpp"

namespace amphi::deploy {
namespace {

/// What ssh's configuration says about one machine, by keywords in lower case.
using Settings = std::map<std::string, std::string>;

/// These undo what people set for their own logins, and what would keep a script from running with its streams
/// to itself. A shared connection that is open already is still used, but none is made: all its users would end
/// with the first.
constexpr auto overrides = std::to_array<std::pair<const char*, const char*>>({
    {"SessionType", "default"},
    {"StdinNull", "no"},
    {"ForkAfterAuthentication", "no"},
    {"PermitLocalCommand", "no"},
    {"ControlMaster", "no"},
    {"ForwardX11", "no"},
});

/// Of "user@machine" or "ssh://user@machine:port".
std::string address_in(std::string_view name) {
  const bool is_uri = name.starts_with("ssh://");
  if (is_uri) name.remove_prefix(6);
  name.remove_prefix(name.rfind('@') + 1);
  if (name.starts_with('[')) return std::string(name.substr(1, name.find(']') - 1));
  return std::string(is_uri ? name.substr(0, name.find(':')) : name);
}

bool asks_for_forward(const std::string& word) {
  return word.starts_with("-L") || word.starts_with("-R") || word.starts_with("-D") ||
         detail::lower(word).find("forward=") != std::string::npos;
}

class SshLauncher final : public RemoteLauncher {
 public:
  SshLauncher(Machines wanted, Command ssh)
      : RemoteLauncher(std::move(wanted)), ssh_(std::move(ssh)), options_(machines().all.size()) {}

 private:
  void prepare_machine(std::uint32_t number, Machine& machine) override {
    const Settings settings = settings_for(machine);
    if (!settings.contains("hostname")) {
      if (machine.address.empty()) machine.address = address_in(machine.name);
      return;
    }
    Command& options = options_[number] = {"-o", "RemoteCommand=none"};
    // An older ssh refuses an option that it does not list.
    for (const auto& [keyword, value] : overrides) {
      if (settings.contains(detail::lower(keyword)))
        options.insert(options.end(), {"-o", fmt::format("{}={}", keyword, value)});
    }
    if (std::ranges::none_of(ssh_, asks_for_forward))
      options.insert(options.end(), {"-o", "ClearAllForwardings=yes"});

    if (!machine.address.empty()) return;
    machine.address = settings.at("hostname");
    if (settings.contains("proxyjump") || settings.contains("proxycommand") ||
        real::is_loopback(machine.address))
      machine.address = address_behind_proxy(number, machine);
  }

  Command command_for(std::uint32_t machine, const std::string& script) const override {
    return command_with(options_[machine], machines().all[machine], script);
  }

  /// The first value of an option wins, so the user's own come first. The login shell may not be sh.
  Command command_with(const Command& options, const Machine& machine, const std::string& script) const {
    Command command = ssh_;
    command.insert(command.end(), options.begin(), options.end());
    command.insert(command.end(), {"-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=20", "--", machine.name,
                                   "sh -c " + shell_word(script)});
    return command;
  }

  /// With -G, OpenSSH prints them and does not connect. Another command fails, or runs the empty script.
  Settings settings_for(const Machine& machine) const {
    std::string output;
    try {
      output = run_command(silenced(command_with({"-G", "-o", "RemoteCommand=none"}, machine, ":")), "", "");
    } catch (const std::system_error&) {
      return {};
    }
    Settings settings;
    for (const std::string_view line : detail::split(output, "\n")) {
      if (const auto words = detail::split(line, " "); words.size() > 1) settings.emplace(words[0], words[1]);
    }
    return settings;
  }

  /// The name may mean something only to the proxy, or stand for this end of a tunnel. If it leads nowhere on
  /// the machine itself, the address at which the login arrived there takes its place.
  std::string address_behind_proxy(std::uint32_t number, const Machine& machine) const {
    const std::string script =
        fmt::format("set -- $(getent ahosts {} 2>/dev/null); {}; set -- $SSH_CONNECTION; {}",
                    shell_word(machine.address), echo_answer("named", "$1"), echo_answer("arrival", "$3"));
    const std::string output = run_command(command_for(number, script), "", "cannot reach " + machine.name);
    const auto is_usable = [](const std::optional<std::string>& address) {
      return address && address->find_first_of(".:") != std::string::npos && !real::is_loopback(*address);
    };
    const std::optional<std::string> arrival = answer_in(output, "arrival");
    return !is_usable(answer_in(output, "named")) && is_usable(arrival) ? *arrival : machine.address;
  }

  Command ssh_;
  std::vector<Command> options_;  ///< For each machine.
};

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
  Command ssh = words_of_option("--ssh", options.ssh_command);
  if (ssh.empty()) throw InputError("--ssh", 0, "names no command");
  auto launcher = std::make_unique<SshLauncher>(machines_for_ssh(job, options, hosts), std::move(ssh));
  launcher->prepare();
  return launcher;
}

}  // namespace amphi::deploy
