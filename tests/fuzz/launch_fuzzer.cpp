// Fuzzes the readers of deployments, faults, hosts, peers and counterexamples.
#include "core/deployment/deployment_file.hpp"
#include "core/faults/fault_file.hpp"
#include "core/faults/schedule.hpp"
#include "deploy/by_hand/peers_file.hpp"
#include "deploy/launcher/hosts_file.hpp"
#include "tests/fuzz/fuzzer.hpp"
#include "transport-sim/check/counterexample.hpp"

namespace amphi::test {
namespace {

template <class Read>
void unless_refused(const Read& read) {
  try {
    read();
  } catch (const InputError& refusal) {
    require(std::string_view(refusal.what()).find(": ") != std::string_view::npos);
  }
}

}  // namespace

void exercise(const detail::TextFile& file, detail::Inputs& inputs) {
  const detail::Program program{.name = "ping", .roles = {{"server", {}, 2}, {"client", {}, 3}}};
  const detail::Deployment deployment = detail::deploy(program, {}, nullptr, inputs);
  unless_refused([&] {
    read_deployment_file(file, program, [](std::string_view, const detail::Place&) { return 0; }, inputs);
  });
  unless_refused(
      [&] { require(deploy::read_hosts_file(file, deployment.hosts(), inputs).of_host.size() == 5); });
  unless_refused([&] { deploy::read_peers_file(file, program, inputs); });
  unless_refused([&] { check::read_counterexample(file, program); });
  unless_refused([&] {
    detail::FaultSchedule schedule(read_fault_file(file, deployment, nullptr), deployment, 1);
    for (int events = 0; events < 100 && schedule.next_time() != detail::never; ++events)
      require(schedule.pop().target.id < 5);
  });
}

}  // namespace amphi::test
