// Copies of this process, on loopback.
#include <unistd.h>

#include "deploy/control/launched_node.hpp"
#include "deploy/launcher/launcher.hpp"

namespace amphi::deploy {
namespace {

class LocalLauncher final : public Launcher {
 public:
  LocalLauncher(const detail::Program& program, const detail::Hosts& hosts)
      : program_(program),
        machines_{{{"this machine", "127.0.0.1"}}, std::vector<std::uint32_t>(hosts.host_count())} {}

  const Machines& machines() const override { return machines_; }
  bool is_local() const override { return true; }

  std::unique_ptr<detail::Child> start(std::uint32_t /*machine*/) override {
    return std::make_unique<detail::Child>(
        [this](int socket) { serve_launcher(program_, socket, dup(socket)); });
  }

  ProcessEnd explain_end(const EndedProcess& process) override {
    return ProcessEnd::from_wait_status(process.wait_status);
  }

 private:
  const detail::Program& program_;
  Machines machines_;
};

}  // namespace

std::unique_ptr<Launcher> make_local_launcher(detail::Job& job, const LaunchOptions& options,
                                              const detail::Hosts& hosts) {
  if (!options.hosts_file.empty()) throw InputError("--hosts", 0, "needs --launcher ssh or --launcher slurm");
  return std::make_unique<LocalLauncher>(job.program, hosts);
}

}  // namespace amphi::deploy
