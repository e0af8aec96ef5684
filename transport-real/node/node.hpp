// The agents of one process, and the way between them and the rest. Called with the reactor's lock held,
// except where it says otherwise.
#pragma once

#include <tsl/robin_map.h>

#include <atomic>
#include <filesystem>

#include "transport-real/mesh/mesh.hpp"
#include "transport-real/node/node_tracer.hpp"
#include "transport-real/node/open_network.hpp"
#include "transport-real/node/real_agent.hpp"
#include "transport-real/node/settings.hpp"

namespace amphi::real {

struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
};

class Node final : Mesh::Listener {
 public:
  struct Membership {
    NodeId self = 0;
    std::vector<NodeId> node_of_agent;
    Credentials credentials;
    bool peers_may_be_late = false;
    std::optional<OpenSettings> open;
    /// Unless it is, the handlers of signals and the settings of malloc are left as they are.
    bool owns_process = true;
  };

  Node(Reactor& reactor, const detail::Deployment& deployment, NodeSettings settings, Membership membership,
       Coordinator& coordinator);
  ~Node() override;

  Mesh& mesh() { return mesh_; }
  /// Null unless this is an open node.
  OpenNetwork* open() { return open_.get(); }
  /// Has what agents send to this address passed to `receive`.
  void add_caller(Address address, std::function<void(PacketPtr)> receive);
  FaultInjector& faults() { return faults_; }
  /// Null if it is not here.
  RealAgent* find(Address agent);
  template <class Visit>
  void for_each_agent(const Visit& visit) {
    for (const auto& agent : agents_) visit(*agent);
  }

  /// Starts these agents, each in the life that is given, and tells the coordinator once they have settled.
  void start_agents(const std::map<detail::AgentId, std::uint32_t>& lives);
  /// Lets timers run and messages be read. `startup` is the run's time at this common start.
  void begin(Clock::time_point epoch, double startup);
  /// Unwinds all agents, and tells nobody.
  void stop();

  /// How long the agents here took to settle, or have taken so far. After `begin`, the longest of any node.
  double startup() const { return has_begun() || unsettled_ == 0 ? startup_.load() : run_time(); }
  /// A line for each agent that seems to be stuck, in a run that is about to be stopped.
  std::map<Address, std::string> suspicions(bool is_complete);

  bool has_threads() const { return threads_ > 0; }
  bool is_passive() const;
  /// Grows whenever a packet arrives, or an agent starts or is killed.
  std::uint64_t changes() const { return changes_; }
  double last_active_time() const { return last_active_time_; }
  /// Messages and bytes since the last call.
  std::pair<std::uint64_t, std::uint64_t> take_traffic();
  const Traffic& traffic() const { return traffic_; }
  const Traffic& received_traffic() const { return received_traffic_; }
  /// Since the last call; none without a trace.
  std::vector<detail::TraceEvent> take_events();

  // For agents. The first seven need no lock.
  std::mutex& mutex() { return reactor_.mutex(); }
  const NodeSettings& settings() const { return settings_; }
  const detail::RunContext& context() const { return context_; }
  /// See Backend for these two clocks.
  double now() const;
  double run_time() const;
  /// The first call starts `run_time`, so that it does not count how long threads take to start.
  void note_agent_runs();
  /// Empty for a spawned agent, which never comes back, and whose rank may be another's in the next run.
  std::filesystem::path storage_file(const detail::Identity& agent) const;

  Reactor& reactor() { return reactor_; }
  Coordinator& coordinator() { return coordinator_; }
  bool has_begun() const { return epoch_.load() != Clock::time_point::max(); }
  double horizon() const { return bound_after_startup(settings_.horizon, startup_); }
  Clock::time_point time_point_of(double time) const;

  RealAgent& add(const detail::Identity& identity, std::optional<detail::AgentSpec> spec);
  /// These three return how much is ahead on the way to the receiver.
  std::uint64_t route(PacketPtr packet);
  /// Like `route`, but whatever is cut.
  std::uint64_t forward(PacketPtr packet);
  std::uint64_t unsent_bytes(Address sender, Address peer);
  void bounce(const Packet& packet);
  /// Sends a packet of address records, which counts as no message.
  void introduce(PacketPtr records);
  void ask(const Query& query, std::function<void(QueryAnswer)> answer);
  void count(const Packet& packet);
  void count_received(const Packet& packet);
  void heard() override { arrival_time_ = now(); }
  double arrival_time() const { return arrival_time_; }
  void add_blocked_senders(int change) { blocked_senders_ += change; }
  void made_room() override;
  void resume_senders();
  void count_change() { ++changes_; }
  void note_last_active_time() { last_active_time_ = run_time(); }
  void thread_started(bool is_settled);
  void agent_settled();
  void thread_ended();
  void give_up(const std::string& cause) override;

 private:
  class LockedResultSink;

  bool received(NodeId from, PacketPtr packet) override;
  void lost(NodeId node) override;
  void warn(const std::string& text) override { coordinator_.warn(text); }
  void cannot_reach(NodeId node, const std::string& text) override { coordinator_.cannot_reach(node, text); }

  std::optional<NodeId> node_of(Address agent) const;
  bool is_in_open_network(Address address) const;
  bool deliver(PacketPtr packet, double time);
  void warn_of_late_starters();

  Reactor& reactor_;
  NodeSettings settings_;
  NodeId self_;
  std::vector<NodeId> node_of_agent_;
  Coordinator& coordinator_;
  std::unique_ptr<LockedResultSink> results_;
  std::optional<NodeTracer> tracer_;
  detail::RunContext context_;
  Mesh mesh_;
  FaultInjector faults_{*this};
  std::vector<std::unique_ptr<RealAgent>> agents_;
  tsl::robin_map<Address, RealAgent*> agent_at_;
  std::unique_ptr<OpenNetwork> open_;
  Address caller_;
  std::function<void(PacketPtr)> caller_receives_;

  std::atomic<Clock::time_point> epoch_ = Clock::time_point::max();
  std::atomic<Clock::time_point> first_agent_ran_ = Clock::time_point::max();
  std::atomic<double> startup_ = 0;
  bool is_stopping_ = false;
  int threads_ = 0;
  int unsettled_ = 0;
  int blocked_senders_ = 0;
  std::uint64_t changes_ = 0;
  double arrival_time_ = 0;
  double last_active_time_ = 0;
  Traffic traffic_;
  Traffic received_traffic_;
};

}  // namespace amphi::real
