#include "deploy/session/run_mode.hpp"

#include <csignal>

#include "core/faults/fault_file.hpp"
#include "deploy/session/session.hpp"

namespace amphi::deploy {
namespace {

std::vector<detail::Fault> faults_for_run(detail::Job& job, const detail::Deployment& deployment) {
  using Action = detail::Fault::Action;
  if (job.options.faults_file.empty()) return {};
  std::vector<detail::Fault> faults =
      read_fault_file(job.inputs.read(job.options.faults_file), deployment, nullptr);
  for (const detail::Fault& fault : faults) {
    if (fault.action == Action::partition || fault.action == Action::heal || fault.action == Action::slow) {
      fault.place.fail("run cannot change a real network; it takes crash, restart and churn");
    }
  }
  return faults;
}

/// Writing to a node that has died must be an error, and not the launcher's end.
class IgnoredBrokenPipes {
 public:
  IgnoredBrokenPipes() = default;
  IgnoredBrokenPipes(const IgnoredBrokenPipes&) = delete;
  IgnoredBrokenPipes& operator=(const IgnoredBrokenPipes&) = delete;
  ~IgnoredBrokenPipes() { std::signal(SIGPIPE, outer_); }

 private:
  sighandler_t outer_ = std::signal(SIGPIPE, SIG_IGN);
};

}  // namespace

Report launch(detail::Job& job) {
  const detail::Deployment deployment =
      detail::deploy(job.program, job.options.deployment, nullptr, job.inputs);
  std::vector<detail::Fault> faults = faults_for_run(job, deployment);
  const detail::AddressNames names(deployment);
  const IgnoredBrokenPipes broken_pipes;
  real::allow_most_descriptors();
  const std::unique_ptr<Launcher> launcher = make_launcher(job, deployment.hosts());
  return Session(job, deployment, *launcher, std::move(faults)).run();
}

}  // namespace amphi::deploy
