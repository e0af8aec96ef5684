// Answers, from the peers file and from what happens in this process, what a node would ask its launcher.
#include "deploy/by_hand/standalone_node.hpp"

#include <numeric>

#include "core/agent/exit_guard.hpp"
#include "core/agent/terminate_guard.hpp"
#include "core/deployment/directory.hpp"
#include "core/deployment/listed_hosts.hpp"
#include "core/results/report_builder.hpp"
#include "core/results/wait_list.hpp"
#include "process/interrupt.hpp"
#include "transport-real/node/node.hpp"

namespace amphi::deploy {
namespace {

using detail::Addressing;
using real::Query;
using real::QueryAnswer;

detail::Deployment deployment_of(const StandalonePlan& plan, const detail::Job& job) {
  const auto hosts = std::make_shared<detail::NamedHosts>();
  std::vector<detail::Batch> batches;
  batches.reserve(plan.peers.size());
  for (const Peer& peer : plan.peers)
    batches.push_back({{.role = peer.role}, 1, hosts->add(peer.endpoint.machine)});
  batches[plan.self].spec.args = plan.args;
  return {job.program, hosts, std::move(batches)};
}

class StandaloneNode final : real::Coordinator {
 public:
  StandaloneNode(detail::Job& job, const StandalonePlan& plan)
      : job_(job),
        deployment_(deployment_of(plan, job)),
        directory_(deployment_),
        report_builder_(job.console),
        self_(plan.self),
        node_(reactor_, deployment_, plan.settings, membership_of(plan), *this) {
    for (detail::AgentId agent = 0; agent < plan.peers.size(); ++agent) {
      node_.mesh().place(agent, plan.peers[agent].endpoint);
      for (const std::uint16_t port : plan.peers[agent].ports) {
        directory_.listen(Addressing::well_known(deployment_.identity(agent).host, port),
                          Addressing::deployed(agent), [](Address) { return true; });
      }
    }
    node_.mesh().listen(plan.listen_on);
  }

  Report run() {
    const detail::AddressNames names(deployment_);
    const std::uint32_t life = begin_life();
    real::Lock lock(reactor_.mutex());
    node_.start_agents({{self_, life}});
    tick();
    reactor_.run_main_loop(lock, [this] {
      if (!node_.has_threads()) node_.mesh().acknowledge();
      return report_builder_.failed() || detail::Interrupt::requested() || job_.console.output_failed() ||
             is_past_until() || (!node_.has_threads() && node_.mesh().is_all_read());
    });
    Report& report = report_builder_.report();
    report.time = Duration(std::min(node_.run_time(), job_.options.until));
    report.seed = job_.options.seed;
    if (!node_.has_threads() && !report_builder_.failed()) node_.mesh().say_goodbye();
    std::map<Address, std::string> suspicions;
    if (is_past_until()) suspicions = node_.suspicions(false);
    node_.stop();
    const auto limit = real::Clock::now() + std::chrono::seconds(3);
    reactor_.run_main_loop(lock, [&] {
      return real::Clock::now() > limit || (!node_.has_threads() && node_.mesh().is_all_written());
    });
    if (!report_builder_.failed()) add_suspicions(std::move(suspicions));
    std::tie(report.messages, report.bytes) = node_.take_traffic();
    blame_refusal(report);
    node_.settings().remove_scratch_storage();
    if (node_.has_threads()) {  // It is busy in code of its own, and uses this object.
      conclude(report, job_);
      detail::exit_process(report.exit_status);
    }
    return report;
  }

 private:
  static real::Node::Membership membership_of(const StandalonePlan& plan) {
    std::vector<real::NodeId> nodes(plan.peers.size());
    std::iota(nodes.begin(), nodes.end(), 0);
    return {plan.self, std::move(nodes), plan.credentials, true};
  }

  /// Whatever else went wrong may have come of it.
  void blame_refusal(Report& report) {
    const std::string refusal = node_.mesh().standing_refusal();
    if (refusal.empty() || report.failure.find(refusal) != std::string::npos) return;
    report.failure = refusal + (report.failure.empty() ? "" : "\n" + report.failure);
    report.outcome = Outcome::error;
    report.exit_status = static_cast<int>(detail::ExitStatus::machines_failed);
  }

  bool is_past_until() const {
    return node_.now() > real::bound_after_startup(job_.options.until, node_.startup());
  }

  /// Adds to these the agents that have not stopped.
  void add_suspicions(std::map<Address, std::string> suspicions) {
    node_.for_each_agent([&](const real::RealAgent& agent) {
      if (agent.has_thread())
        suspicions.emplace(agent.identity().address,
                           real::describe_unstopped(deployment_.name_of(agent.identity())));
    });
    detail::WaitList suspects;
    for (const auto& [agent, line] : suspicions) suspects.add(line);
    suspects.add_to(report_builder_.report().suspected);
  }

  /// Each life has random numbers of its own. Without a launcher, only the storage can count them.
  std::uint32_t begin_life() {
    if (!node_.settings().keeps_storage) return 0;
    return real::SqliteStore(node_.storage_file(deployment_.identity(self_)), true).begin_life();
  }

  /// Wakes the main loop, which watches for signals and for --until, and lets peers that are done leave soon.
  void tick() {
    node_.mesh().acknowledge();
    reactor_.wake_main_loop();
    reactor_.after(0.05, [this] { tick(); });
  }

  bool is_alive(Address agent) {
    if (!directory_.index_of(Addressing::deployed(Addressing::ancestor(agent)))) return false;
    if (Addressing::ancestor(agent) != self_) return node_.mesh().reaches(Addressing::ancestor(agent));
    const real::RealAgent* local = node_.find(agent);
    return local != nullptr && local->has_thread();
  }

  void ask(const Query& query, std::function<void(QueryAnswer)> answer) override {
    if (query.kind == Query::Kind::listen && !directory_.listener_at(query.subject) && deployment_.size() > 1) {
      warn(fmt::format("other processes find port {} only if this agent's line in the peers file ends with it",
                       Addressing::port(query.subject)));
    }
    answer(real::answer_from(directory_, query, [&](Address agent) {
      return (query.kind == Query::Kind::listen && Addressing::ancestor(agent) != self_) || is_alive(agent);
    }));
  }

  void settled() override { node_.begin(real::Clock::now(), node_.startup()); }
  void returned(Address /*agent*/) override {}
  void warn(const std::string& text) override { job_.console.warn(text); }
  void record(std::string_view name, double value) override { report_builder_.record(name, value); }
  void sometimes(std::string_view name, bool held) override { report_builder_.sometimes(name, held); }
  void announce(real::PacketPtr /*event*/) override {}  // A monitor would see only a part of the run.
  void fail(detail::Failure failure) override { report_builder_.fail(std::move(failure)); }

  void log(double time, std::string line) override {
    report_builder_.log(time, std::move(line));
    job_.console.flush();
  }

  detail::Job& job_;
  detail::Deployment deployment_;
  detail::Directory directory_;
  detail::ReportBuilder report_builder_;
  detail::AgentId self_;
  real::Reactor reactor_;
  real::Node node_;
};

}  // namespace

Report run_standalone(detail::Job& job, const StandalonePlan& plan) {
  detail::Interrupt::allow_time_to_end();
  const detail::TerminateGuard terminate_guard;
  const detail::ExitGuard exit_guard([&](const std::string& cause) { conclude_with_crash(job, cause); });
  real::allow_most_descriptors();
  return StandaloneNode(job, plan).run();
}

}  // namespace amphi::deploy
