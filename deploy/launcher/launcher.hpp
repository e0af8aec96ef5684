// Where and how a run's processes start. A new launcher is one file, and one line in launcher.cpp.
#pragma once

#include "deploy/launcher/process_end.hpp"
#include "frontend/command/job.hpp"
#include "process/child.hpp"
#include "transport-real/io/tls_key_pair.hpp"

namespace amphi::deploy {

/// What the flags of `run` say about launching.
struct LaunchOptions {
  std::string launcher = "local";
  std::string hosts_file;
  std::string ssh_command = "ssh";
  std::string salloc_options;
};

struct Machine {
  std::string name;     ///< As the launcher reaches it.
  std::string address;  ///< As other machines do. The launcher finds it, unless the hosts file gives it.
  std::string program;  ///< The path there, if the hosts file gives one.
};

struct Machines {
  std::vector<Machine> all;
  std::vector<std::uint32_t> of_host;
};

/// What is left of a child that `Launcher::start` has made.
struct EndedProcess {
  std::uint32_t machine = 0;
  bool had_started = false;  ///< Its node had reported to the launcher.
  int wait_status = 0;
  std::string last_output;
};

/// With this, the child of `Launcher::confirm` says yes. It is not 0, with which srun also ends when it has
/// lost its step.
inline constexpr int confirmed_status = 77;

class Launcher {
 public:
  virtual ~Launcher() = default;

  virtual const Machines& machines() const = 0;
  /// Whether all processes are on this machine, and need only loopback.
  virtual bool is_local() const { return false; }
  /// By which nodes know their launcher. It is null if their control channels are private without TLS.
  virtual const real::TlsKeyPair* key_pair() const { return nullptr; }
  /// Starts a node, whose control channel is the child's socket.
  virtual std::unique_ptr<detail::Child> start(std::uint32_t machine) = 0;
  /// Starts to find out whether a node of this user on that machine has the key pair with this fingerprint.
  /// Returns null if nobody else can be at the other end of a control channel.
  virtual std::unique_ptr<detail::Child> confirm(std::uint32_t /*machine*/,
                                                 const std::string& /*fingerprint*/) {
    return nullptr;
  }
  virtual ProcessEnd explain_end(const EndedProcess& process) = 0;
};

/// Gets the machines ready. Throws InputError or std::system_error.
std::unique_ptr<Launcher> make_launcher(detail::Job& job, const LaunchOptions& options,
                                        const detail::Hosts& hosts);

std::unique_ptr<Launcher> make_local_launcher(detail::Job& job, const LaunchOptions& options,
                                              const detail::Hosts& hosts);
std::unique_ptr<Launcher> make_ssh_launcher(detail::Job& job, const LaunchOptions& options,
                                            const detail::Hosts& hosts);
std::unique_ptr<Launcher> make_slurm_launcher(detail::Job& job, const LaunchOptions& options,
                                              const detail::Hosts& hosts);

}  // namespace amphi::deploy
