// One simulation, from its inputs to its report.
#pragma once

#include <deque>

#include "core/faults/fault.hpp"
#include "core/lifecycle/nat.hpp"
#include "core/results/report_builder.hpp"
#include "core/results/wait_list.hpp"
#include "frontend/command/options.hpp"
#include "transport-sim/kernel/agent_prefetcher.hpp"
#include "transport-sim/kernel/clock_watch.hpp"
#include "transport-sim/kernel/huge_pages.hpp"
#include "transport-sim/resources/devices.hpp"

namespace amphi::detail {
class Trace;
}

namespace amphi::sim {

class FaultInjector;

/// All that one simulation depends on.
struct Experiment {
  const detail::Options& options;
  const Platform& platform;
  const detail::Deployment& deployment;
  NetworkMaker make_network;
  std::vector<detail::Fault> faults;
  std::vector<double> drop_times;  ///< The first send after each of these breaks its connection.
  std::uint64_t seed = 0;
  double jitter = 0;
  detail::LogLevel log_level = detail::LogLevel::info;
  detail::Trace* trace = nullptr;
  double hang_seconds = 0;
};

/// Agents that began at time zero, and wait for a disk before their first blocking call. They may still listen,
/// so a port is not found empty until they are done.
struct StartupDiskUsers {
  std::uint32_t count = 0;
  std::vector<AgentIndex> awaited_by;
};

/// The clock, and the loop that moves it from one event to the next.
class Simulation final : Network::Listener {
 public:
  Simulation(const Experiment& experiment, detail::Console& console);
  ~Simulation() override;

  Report run();

  double now() const { return now_; }
  const detail::Options& options() const { return experiment_.options; }
  const Platform& platform() const { return experiment_.platform; }
  const detail::RunContext& context() const { return context_; }
  detail::Console& console() { return console_; }
  detail::ReportBuilder& report_builder() { return report_builder_; }
  detail::Directory& directory() { return directory_; }
  Network& network() { return *network_; }
  Devices& devices() { return devices_; }
  StackPool& stacks() { return stacks_; }
  StartupDiskUsers& startup_disk_users() { return startup_disk_users_; }
  /// The seconds that each `measured_once` took.
  std::map<const void*, double>& measurements() { return measurements_; }

  SimAgent& agent(AgentIndex index) {
    return index < deployed_.size() ? *deployed_[index] : spawned_[index - deployed_.size()];
  }
  Address spawn(Address parent, detail::AgentSpec spec);
  void schedule(AgentIndex index) { ready_.push_back(index); }
  void set_alarm(AgentIndex index, double time) { alarms_.set(index, time); }

  /// Returns the bytes that the connection now holds.
  std::uint64_t transmit(Network::Endpoint from, AgentIndex to, PacketPtr packet);
  void note_end(AgentIndex index);
  /// Whether no NAT is in the way.
  bool nat_joins(Address from, Address to) const;
  /// Tells the sender that nobody will read its packet.
  void bounce(Network::Endpoint at, const detail::Packet& packet);

 private:
  void arrived(Network::Endpoint from, Network::Endpoint to, PacketPtr packet,
               std::uint64_t unsent_bytes) override;
  void will_arrive(Network::Endpoint to) override { prefetcher_.add(agent(to.agent)); }
  void gave_up(const Network::Lost& lost) override;

  /// Begins its first life.
  void start(SimAgent& agent);
  /// Returns false if --until, an interrupt or a failure ended it first.
  bool run_to_the_end();
  /// Returns true if nothing more can happen.
  bool run_until(double horizon);
  void run_ready_agents();
  double next_event_time();
  void advance();
  void count_step();
  /// Does what is needed only now and then.
  void do_periodic_work();
  detail::WaitList list_agents(bool (SimAgent::*is_listed)() const);
  /// Notes the calls that are overdue if they are still open at the end.
  void note_old_calls();
  void suspect_overdue_calls();

  const Experiment& experiment_;
  detail::Console& console_;
  detail::ReportBuilder report_builder_;
  std::unique_ptr<const detail::Nat> nat_ = detail::Nat::of(experiment_.deployment);
  detail::RunContext context_;
  detail::Directory directory_;
  std::unique_ptr<Network> network_;
  Devices devices_;
  StackPool stacks_;
  std::vector<std::optional<SimAgent>, HugePageAllocator<std::optional<SimAgent>>> deployed_;
  std::deque<SimAgent> spawned_;
  std::unique_ptr<FaultInjector> faults_;  ///< Null where nothing can go wrong.
  std::unique_ptr<detail::Tracer> tracer_;

  double now_ = 0;
  double last_activity_ = 0;
  std::vector<AgentIndex> ready_;
  std::vector<AgentIndex> running_;
  AgentPrefetcher prefetcher_;
  std::uint32_t steps_ = 0;
  DueList alarms_;
  StartupDiskUsers startup_disk_users_;
  std::map<const void*, double> measurements_;
  std::vector<std::pair<AgentIndex, detail::CallId>> newest_old_calls_;
  ClockWatch clock_watch_{now_, experiment_.deployment, experiment_.hang_seconds};
};

}  // namespace amphi::sim
