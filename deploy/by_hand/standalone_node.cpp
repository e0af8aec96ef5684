// Answers, from the peers file and from what happens in this process, what a node would ask its launcher.
#include "deploy/by_hand/standalone_node.hpp"

#include <numeric>

#include "core/agent/exit_guard.hpp"
#include "core/agent/terminate_guard.hpp"
#include "core/deployment/directory.hpp"
#include "core/deployment/listed_hosts.hpp"
#include "core/results/report_builder.hpp"
#include "core/results/wait_list.hpp"
#include "deploy/by_hand/embedded_node.hpp"
#include "deploy/by_hand/open_membership.hpp"
#include "deploy/metrics/metrics_page.hpp"
#include "deploy/metrics/metrics_server.hpp"
#include "process/interrupt.hpp"
#include "transport-real/node/node.hpp"

namespace amphi::deploy {
namespace {

using detail::Addressing;
using real::Query;
using real::QueryAnswer;

constexpr double seconds_between_looks = 0.05;

detail::Deployment deployment_of(const StandalonePlan& plan, const detail::Job& job) {
  const auto hosts = std::make_shared<detail::NamedHosts>();
  std::vector<detail::Batch> batches;
  batches.reserve(plan.peers.size());
  for (const Peer& peer : plan.peers)
    batches.push_back({{.role = peer.role}, 1, hosts->add(peer.endpoint.machine)});
  batches[plan.self].spec.args = plan.args;
  if (plan.open.is_outbound_only) batches[plan.self].spec.properties["nat"] = "true";
  return {job.program, hosts, std::move(batches)};
}

/// Empty unless the storage outlives the process.
std::filesystem::path kept_storage_of(const StandalonePlan& plan, const detail::Deployment& deployment) {
  if (!plan.settings.keeps_storage) return {};
  const detail::Identity self = deployment.identity(plan.self);
  return plan.settings.storage_file(deployment.program().roles[self.spec->role].name, self.rank);
}

/// Each life has random numbers of its own. Without a launcher, only the storage can count them.
std::uint32_t begin_life(const std::filesystem::path& storage_file) {
  return storage_file.empty() ? 0 : real::SqliteStore(storage_file, true).begin_life();
}

class StandaloneNode final : real::Coordinator {
 public:
  StandaloneNode(detail::Job& job, const StandalonePlan& plan)
      : job_(job),
        embedder_(static_cast<EmbeddedNode*>(job.embedder)),
        deployment_(deployment_of(plan, job)),
        directory_(deployment_),
        report_builder_(job.console),
        self_(plan.self),
        life_(begin_life(kept_storage_of(plan, deployment_))),
        open_(plan.open.is_open ? std::make_unique<OpenMembership>(plan, deployment_,
                                                                   kept_storage_of(plan, deployment_), life_)
                                : nullptr),
        node_(reactor_, deployment_, plan.settings, membership_of(plan), *this) {
    for (detail::AgentId agent = 0; agent < plan.peers.size(); ++agent) {
      node_.mesh().place(agent, plan.peers[agent].endpoint);
      for (const std::uint16_t port : plan.peers[agent].ports) {
        directory_.listen(Addressing::well_known(deployment_.identity(agent).host, port),
                          Addressing::deployed(agent), [](Address) { return true; });
      }
    }
    if (!open_) node_.mesh().listen(plan.listen_on);
    if (plan.metrics)
      metrics_.emplace(reactor_, *plan.metrics,
                       [this] { return metrics_page(node_, report_builder_.report()); });
  }

  StandaloneNode(const StandaloneNode&) = delete;
  StandaloneNode& operator=(const StandaloneNode&) = delete;
  ~StandaloneNode() override {
    if (embedder_ != nullptr) embedder_->detach();
  }

  Report run() {
    const detail::AddressNames names(deployment_);
    real::Lock lock(reactor_.mutex());
    node_.start_agents({{Addressing::ancestor(own_address()), life_}});
    tick();
    reactor_.run_main_loop(lock, [this] { return is_asked_to_stop() || is_over(); });
    if (!is_over()) stop_in_order(lock);
    return end(lock);
  }

 private:
  real::Node::Membership membership_of(const StandalonePlan& plan) const {
    std::vector<real::NodeId> nodes(plan.peers.size());
    std::iota(nodes.begin(), nodes.end(), 0);
    return {plan.self,
            std::move(nodes),
            plan.credentials,
            true,
            open_ ? std::optional(open_->settings()) : std::nullopt,
            embedder_ == nullptr};
  }

  Address own_address() const { return deployment_.address_of(deployment_.identity(self_)); }
  real::OpenMesh* open_mesh() { return open_ ? &node_.open()->mesh() : nullptr; }

  bool is_asked_to_stop() const {
    return embedder_ != nullptr ? embedder_->is_asked_to_stop() : detail::Interrupt::requested();
  }

  bool is_over() {
    if (report_builder_.failed() || job_.console.output_failed() || is_past_until()) return true;
    if (node_.has_threads()) return false;
    acknowledge();
    return node_.mesh().is_all_read() && (!open_ || open_mesh()->is_all_read());
  }

  void acknowledge() {
    node_.mesh().acknowledge();
    if (open_) open_mesh()->acknowledge();
  }

  void run_for(real::Lock& lock, double seconds, const std::function<bool()>& is_done) {
    const real::Clock::time_point start = real::Clock::now();
    reactor_.run_main_loop(lock,
                           [&] { return is_done() || Duration(real::Clock::now() - start).count() > seconds; });
  }

  template <class Test>
  bool any_agent(const Test& test) {
    bool found = false;
    node_.for_each_agent([&](const real::RealAgent& agent) { found |= std::invoke(test, agent); });
    return found;
  }

  /// As in the first release, a signal to a listed agent without `on_stop` is a loss to its peers.
  void stop_in_order(real::Lock& lock) {
    constexpr double seconds_for_visitors = 1;
    if (!open_ && embedder_ == nullptr && !any_agent(&real::RealAgent::handles_stop)) return;
    if (open_) open_mesh()->announce_stop();
    run_for(lock, std::min(seconds_for_visitors, node_.settings().grace), [this] {
      return (!open_ || open_mesh()->have_visitors_finished()) && !any_agent(&real::RealAgent::is_at_work);
    });
    node_.for_each_agent([](real::RealAgent& agent) { agent.request_stop(); });
    run_for(lock, node_.settings().grace + seconds_between_looks, [this] { return is_over(); });
  }

  Report end(real::Lock& lock) {
    constexpr double seconds_to_unwind = 3;
    Report& report = report_builder_.report();
    report.time = Duration(std::min(node_.run_time(), job_.options.until));
    report.seed = job_.options.seed;
    if (!node_.has_threads() && !report_builder_.failed()) {
      node_.mesh().say_goodbye();
      if (open_) open_mesh()->say_goodbye();
    }
    std::map<Address, std::string> suspicions;
    if (is_past_until()) suspicions = node_.suspicions(false);
    node_.stop();
    run_for(lock, seconds_to_unwind, [this] {
      return !node_.has_threads() && node_.mesh().is_all_written() && (!open_ || open_mesh()->is_all_written());
    });
    if (!report_builder_.failed()) add_suspicions(std::move(suspicions));
    // The process is not ours to end.
    if (embedder_ != nullptr) reactor_.run_main_loop(lock, [this] { return !node_.has_threads(); });
    std::tie(report.messages, report.bytes) = node_.take_traffic();
    blame_refusal(report);
    node_.settings().remove_scratch_storage();
    if (node_.has_threads()) {  // It is busy in code of its own, and uses this object.
      conclude(report, job_);
      detail::exit_process(report.exit_status);
    }
    return report;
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

  /// Wakes the main loop, which watches for signals and for --until, and lets peers that are done leave soon.
  void tick() {
    acknowledge();
    reactor_.wake_main_loop();
    reactor_.after(seconds_between_looks, [this] { tick(); });
  }

  bool is_alive(Address agent) {
    if (!directory_.index_of(Addressing::deployed(Addressing::ancestor(agent)))) return false;
    if (Addressing::ancestor(agent) != self_) return node_.mesh().reaches(Addressing::ancestor(agent));
    const real::RealAgent* local = node_.find(agent);
    return local != nullptr && local->has_thread();
  }

  void ask(const Query& query, std::function<void(QueryAnswer)> answer) override {
    if (query.kind == Query::Kind::listen && !directory_.listener_at(query.subject) &&
        (!open_ || deployment_.size() > 1)) {
      const auto port = Addressing::port(query.subject);
      warn(deployment_.size() > 1
               ? fmt::format(
                     "other processes find port {} only if this agent's line in the peers file ends with it",
                     port)
               : fmt::format("other processes find port {} only with --open or --peers", port));
    }
    answer(real::answer_from(directory_, query, [&](Address agent) {
      return (query.kind == Query::Kind::listen && Addressing::ancestor(agent) != self_) || is_alive(agent);
    }));
  }

  void settled() override {
    node_.begin(real::Clock::now(), node_.startup());
    if (embedder_ != nullptr && !report_builder_.failed()) embedder_->attach(node_, own_address());
  }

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
  EmbeddedNode* embedder_;
  detail::Deployment deployment_;
  detail::Directory directory_;
  detail::ReportBuilder report_builder_;
  detail::AgentId self_;
  std::uint32_t life_;
  std::unique_ptr<OpenMembership> open_;
  real::Reactor reactor_;
  real::Node node_;
  std::optional<MetricsServer> metrics_;
};

}  // namespace

Report run_standalone(detail::Job& job, const StandalonePlan& plan) {
  if (job.embedder != nullptr) {
    // Nodes may start and stop in any order, so the handler stays.
    static const detail::TerminateGuard terminate_guard;
    return StandaloneNode(job, plan).run();
  }
  detail::Interrupt::allow_time_to_end();
  detail::Interrupt::add_seconds_to_end(plan.settings.grace);
  const detail::TerminateGuard terminate_guard;
  const detail::ExitGuard exit_guard([&](const std::string& cause) { conclude_with_crash(job, cause); });
  real::allow_most_descriptors();
  return StandaloneNode(job, plan).run();
}

}  // namespace amphi::deploy
