// The launcher's side of a run: it starts the nodes, lets timers begin once all have settled, injects faults,
// sees when the run is over, and stops them.
//
// The run is over when two rounds of probes in a row find every node quiet and nothing changed between them:
// at the moment between the rounds, no agent could act and nothing was in flight. This is the double wave of
// Mattern, "Algorithms for distributed termination detection" (1987).
#pragma once

#include "core/results/report_builder.hpp"
#include "deploy/flags/transport_flags.hpp"
#include "deploy/session/log_merger.hpp"
#include "deploy/session/placement.hpp"
#include "deploy/session/process.hpp"
#include "deploy/session/roster.hpp"
#include "deploy/session/trace_merger.hpp"

namespace amphi::deploy {

struct SessionOptions {
  TransportOptions transport;
  std::optional<std::uint32_t> processes_per_machine;
};

class Session {
 public:
  Session(detail::Job& job, const SessionOptions& options, const detail::Deployment& deployment,
          Launcher& launcher, std::vector<detail::Fault> faults);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  Report run();

 private:
  enum class Ending : std::uint8_t { none, complete, cut_short };

  // Starting and losing processes
  void start_queued();
  void start(NodeId node);
  void hear_from(NodeId node, ControlChannel& channel);
  void on_listening(NodeId node, std::uint16_t port);
  void on_settled(NodeId node);
  void on_death(NodeId node, const std::string& refusal);
  void admit(NodeId node);
  void send_begin(NodeId node);
  std::string describe(NodeId node) const;
  bool all_processes(const std::function<bool(const Process&)>& test) const {
    return std::ranges::all_of(processes_, test);
  }

  // Watching the run
  void tick();
  void wind_down();
  void watch_for_silence(double seconds);
  void inject_faults();
  void give(const real::FaultOrders& orders);
  void probe();
  void on_status(NodeId node, Status status);
  void fail(detail::Failure failure);
  void stop(Ending ending);
  /// As a Backend's two clocks.
  double now() const;
  double run_time() const { return startup_ + now(); }
  /// Each node keeps the grace of its own agents. This is for one that missed the order, or does not answer.
  double patience_with_stops() const { return job_.options.grace + 1; }
  void note_startup(double seconds);

  Report make_report();
  void add_suspicions();

  detail::Job& job_;
  Launcher& launcher_;
  Placement placement_;
  Setup setup_;
  real::Reactor reactor_;
  std::vector<Process> processes_;
  Roster roster_;
  detail::FaultSchedule schedule_;
  detail::ReportBuilder report_builder_;
  LogMerger logs_;
  std::optional<TraceMerger> trace_;

  std::optional<real::Clock::time_point> epoch_;
  double startup_ = 0;  ///< The longest that a node has taken to settle.
  bool are_admitted_ = false;
  std::uint64_t ticks_ = 0;
  std::uint64_t next_probe_tick_ = 0;
  int quiet_rounds_ = 0;
  bool round_is_unchanged_ = false;
  double last_active_time_ = 0;

  std::optional<double> wind_down_end_;  ///< Set once the run is interrupted.
  Ending ending_ = Ending::none;
  double end_time_ = 0;
  bool has_given_up_waiting_ = false;
  Waits waits_;
  std::optional<std::string> machine_trouble_;
};

}  // namespace amphi::deploy
