// Obeys the launcher's orders, and reports to it what the agents here do.
#include "deploy/control/launched_node.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <deque>
#include <iostream>

#include "core/agent/exit_guard.hpp"
#include "core/agent/terminate_guard.hpp"
#include "core/deployment/listed_hosts.hpp"
#include "core/results/report_builder.hpp"
#include "deploy/control/control_channel.hpp"
#include "deploy/control/protocol.hpp"
#include "process/child.hpp"
#include "process/interrupt.hpp"

namespace amphi::deploy {
namespace {

using real::Query;
using real::QueryAnswer;
using real::RealAgent;

class LaunchedNode final : real::Coordinator {
 public:
  LaunchedNode(const detail::Program& program, int input, int output, ControlChannel::Encryption encryption)
      : program_(program),
        launcher_(std::make_shared<ControlChannel>(reactor_, input, output, std::move(encryption),
                                                   [this](const std::string& cause) {
                                                     if (!cause.empty())
                                                       console_.error("the launcher is refused: " + cause);
                                                     leave();
                                                   })) {
    launcher_->on<Setup>([this](const Setup& setup) { set_up(setup); });
  }

  [[noreturn]] void serve() {
    real::Lock lock(reactor_.mutex());
    launcher_->open();
    reactor_.run_main_loop(lock, [this] { return is_stopping_ && !node_->has_threads(); });
    detail::flush_output();
    tell_of_lost_output();
    launcher_->tell(Stopped{take_status()});
    // The connections stay open until all nodes have stopped, or the others would see them break.
    reactor_.run_main_loop(lock, [] { return false; });
    leave();
  }

 private:
  [[noreturn]] void leave() {
    // Without a word from the launcher, another process may be about to restart these agents with their
    // storage.
    const auto restarts = [](const detail::Batch& batch) { return batch.spec.restarts; };
    if (node_ && (is_stopping_ || std::ranges::none_of(deployment_->batches(), restarts)))
      node_->settings().remove_scratch_storage();
    detail::flush_output();
    detail::exit_process(is_stopping_ ? 0 : 126);  // "Cannot run", which is not the program's fault.
  }

  void set_up(const Setup& setup) {
    if (!std::ranges::equal(setup.roles, program_.roles, {}, {}, &detail::Role::name)) {
      fail({Outcome::error, detail::ExitStatus::machines_failed,
            "a machine has another program than the launcher"});
      return;
    }
    const auto hosts = std::make_shared<detail::NamedHosts>();
    for (const std::string& host : setup.hosts) hosts->add(host);
    deployment_.emplace(program_, hosts, setup.batches);
    node_.emplace(reactor_, *deployment_, setup.settings,
                  real::Node::Membership{setup.self, setup.node_of_agent, {setup.key, ""}},
                  static_cast<Coordinator&>(*this));
    obey_launcher();
    try {
      launcher_->tell(
          Listening{node_->mesh().listen({setup.is_local ? "127.0.0.1" : real::every_interface, 0})});
    } catch (const std::system_error& error) {
      node_->give_up(error.what());
    }
    if (!setup.is_local) watch_launcher();
  }

  void obey_launcher() {
    launcher_->on<Places>([this](const Places& places) {
      for (const auto& [node, endpoint] : places.endpoints) node_->mesh().place(node, endpoint);
    });
    launcher_->on<Start>([this](const Start& start) { node_->start_agents(start.lives); });
    launcher_->on<Begin>([this](const Begin& begin) {
      using real::Clock;
      node_->begin(begin.epoch ? Clock::time_point(std::chrono::nanoseconds(*begin.epoch))
                               : Clock::now() - std::chrono::round<Clock::duration>(Duration(begin.time)),
                   begin.startup);
    });
    launcher_->on<Probe>([this](const Probe& probe) {
      silent_ticks_ = 0;
      if (console_.output_failed()) tell_of_lost_output();
      if (probe.wants_status) launcher_->tell(take_status());
    });
    launcher_->on<real::FaultOrders>(
        [this](const real::FaultOrders& orders) { node_->faults().apply(orders); });
    launcher_->on<real::StalledConnection>(
        [this](const real::StalledConnection& connection) { node_->faults().apply(connection); });
    launcher_->on<PortMoved>([this](const PortMoved& moved) { listeners_.erase(moved.port); });
    launcher_->on<QueryAnswer>([this](const QueryAnswer& reply) {
      answers_.front()(reply);
      answers_.pop_front();
    });
    launcher_->on<RunStopHandlers>([this](RunStopHandlers /*order*/) {
      node_->for_each_agent([](RealAgent& agent) {
        if (agent.handles_stop()) agent.request_stop();
      });
    });
    launcher_->on<Stop>([this](const Stop& stop) { this->stop(stop); });
  }

  /// A launcher that is cut off cannot say so.
  void watch_launcher() {
    constexpr int ticks_per_stall = 10;
    if (++silent_ticks_ > 4 * ticks_per_stall) leave();
    reactor_.after(node_->settings().max_stall / ticks_per_stall, [this] { watch_launcher(); });
  }

  /// What the agents print by themselves does not go through the launcher.
  void tell_of_lost_output() {
    if (std::string lost = console_.lost_output(); !lost.empty()) launcher_->tell(LostOutput{std::move(lost)});
  }

  Status take_status() {
    Status status = std::exchange(status_, {});
    status.is_passive = node_->is_passive();
    if (status.is_passive) node_->mesh().acknowledge();
    status.is_quiet = status.is_passive && node_->mesh().is_all_read();
    node_->for_each_agent([&](const RealAgent& agent) { status.handles_stop |= agent.handles_stop(); });
    status.changes = node_->changes();
    status.startup = node_->startup();
    status.last_active_time = node_->last_active_time();
    std::tie(status.messages, status.bytes) = node_->take_traffic();
    status.events = node_->take_events();
    return status;
  }

  void stop(const Stop& order) {
    const detail::AddressNames names(*deployment_);
    Waits waits{.suspicions = node_->suspicions(order.is_complete)};
    node_->for_each_agent([&](RealAgent& agent) {
      if (agent.is_busy()) waits.busy[agent.identity().address] = deployment_->name_of(agent.identity());
      if (order.lists_everybody ? agent.has_thread() : agent.is_stuck())
        waits.lines[agent.identity().address] = agent.describe_and_clear_inbox();
    });
    launcher_->tell(waits);
    launcher_->tell(take_status());
    tell_of_lost_output();  // A busy agent keeps the process from ever stopping.
    node_->stop();
    is_stopping_ = true;
    reactor_.wake_main_loop();
  }

  void ask(const Query& query, std::function<void(QueryAnswer)> answer) override {
    const bool is_for_port = query.kind == Query::Kind::listener_at;
    if (const auto known = listeners_.find(query.subject); is_for_port && known != listeners_.end()) {
      answer({known->second});
      return;
    }
    answers_.emplace_back(
        [this, is_for_port, port = query.subject, answer = std::move(answer)](QueryAnswer reply) {
          if (is_for_port && reply.agent) listeners_[port] = reply.agent;
          answer(reply);
        });
    launcher_->tell(query);
  }

  void settled() override { launcher_->tell(Settled{node_->startup()}); }
  void returned(Address agent) override { launcher_->tell(Returned{agent}); }
  void stopped(Address agent, detail::Life life) override { launcher_->tell(AgentStopped{agent, life}); }
  void stalled(const real::StalledConnection& connection) override { launcher_->tell(connection); }
  void warn(const std::string& text) override { launcher_->tell(Warning{text}); }
  void cannot_reach(NodeId node, const std::string& text) override { launcher_->tell(CannotReach{node, text}); }
  void log(double time, std::string line) override { launcher_->tell(LogLine{time, std::move(line)}); }
  void record(std::string_view name, double value) override {
    detail::add_sample(detail::entry_for(status_.metrics, name), value);
  }
  void sometimes(std::string_view name, bool held) override {
    detail::entry_for(status_.sometimes, name) |= held;
  }
  void fail(detail::Failure failure) override { launcher_->tell(failure); }

  void announce(PacketPtr event) override {
    launcher_->tell(Announcement{
        event->from, event->time, event->type, {reinterpret_cast<const char*>(event->payload()), event->size}});
  }

  const detail::Program& program_;
  detail::Console console_ = detail::standard_console();
  real::Reactor reactor_;
  std::shared_ptr<ControlChannel> launcher_;
  std::optional<detail::Deployment> deployment_;
  std::optional<real::Node> node_;
  Status status_;
  std::deque<std::function<void(QueryAnswer)>> answers_;  ///< The launcher answers in order.
  std::map<Address, Address> listeners_;
  int silent_ticks_ = 0;
  bool is_stopping_ = false;
};

[[noreturn]] void serve(const detail::Program& program, int input, int output,
                        ControlChannel::Encryption encryption) {
  real::allow_most_descriptors();
  const detail::TerminateGuard terminate_guard;
  const detail::ExitGuard exit_guard([](const std::string& cause) { std::cerr << cause << '\n'; });
  LaunchedNode(program, input, output, std::move(encryption)).serve();
}

/// A node shows its fingerprint as the name of a file in memory. Linux lists that under /proc with the
/// process's owner, even if the process is in a container, and nothing is left of it afterwards.
std::string badge_for(const std::string& fingerprint) { return "amphi-node-" + fingerprint; }

class NodeMode final : public detail::Mode {
 public:
  void add_flags(detail::Flags& /*flags*/, detail::Options& /*options*/) override {}

  Report perform(detail::Job& job) override {
    detail::Interrupt::stand_down();
    // The program's own reading and printing must not get into the launcher's stream.
    const int input = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3);
    detail::flush_output();
    const int output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);

    const real::TlsKeyPair key_pair;
    memfd_create(badge_for(key_pair.fingerprint()).c_str(), MFD_CLOEXEC);
    const char* const launcher = std::getenv(launcher_fingerprint_variable);
    const auto require_launcher = [launcher](const std::string& fingerprint) {
      if (launcher == nullptr)
        throw Error(
            fmt::format("{} was taken out of this process's environment", launcher_fingerprint_variable));
      if (fingerprint != launcher) throw Error("it is not the one that started this process");
    };
    serve(job.program, input, output, {&key_pair, real::TlsSide::server, require_launcher});
  }
};

}  // namespace

void serve_launcher(const detail::Program& program, int input, int output) {
  serve(program, input, output, {});
}

std::string script_that_finds_node(const std::string& fingerprint) {
  return fmt::format(
      R"sh(find /proc/[0-9]*/fd -user "$(id -u)" -lname '/memfd:{} *' 2>/dev/null | grep -q .)sh",
      badge_for(fingerprint));
}

std::unique_ptr<detail::Mode> make_node_mode() { return std::make_unique<NodeMode>(); }

}  // namespace amphi::deploy
