// Decides whom a crash, a stop, a restart or a loss of power concerns, and who comes back. The modes only carry
// that out. docs/faults.md gives the same rules for users.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "core/deployment/directory.hpp"
#include "core/faults/schedule.hpp"
#include "core/lifecycle/agent_state.hpp"

namespace amphi::detail {

/// Counts an agent's starts, from 0. Its random numbers and the ids of its calls depend on it.
using Life = std::uint32_t;

class Lifecycle {
 public:
  /// What a mode does when it is told to. The states that Lifecycle reports have already changed by then.
  class Actions {
   public:
    virtual ~Actions() = default;

    /// Unwinds a running agent, and tells its contacts of the loss.
    virtual void crash(AgentIndex agent) = 0;
    /// Passes the request to a running agent's Runtime, and wakes the agent.
    virtual void stop(AgentIndex agent) = 0;
    /// Starts an agent that is down, with the storage that it had.
    virtual void restart(AgentIndex agent, Life life) = 0;
    /// Unwinds those of the host's agents that run, and tells nobody.
    virtual void power_off(HostId host) = 0;
    /// Tells those who have sent to the host's agents meanwhile of the loss.
    virtual void power_on(HostId host) = 0;
    /// Replaces the present partition, and tells nobody.
    virtual void partition(const Sides& sides) = 0;
  };

  Lifecycle(const Directory& directory, Actions& actions, double grace)
      : directory_(directory), actions_(actions), grace_(grace) {}

  // What happens by itself, and the mode reports.

  Life note_start(AgentIndex agent);
  void note_return(AgentIndex agent);
  /// It has ended as by a return. If it was asked to stop, it is down instead, and can be restarted.
  void note_end(AgentIndex agent) { is_stopping(agent) ? note_crash(agent) : note_return(agent); }
  void note_crash(AgentIndex agent);
  /// Its kill time has come by its own clock, which under `check` may be ahead of the faults' times.
  void note_kill(AgentIndex agent);
  /// Follows `note_crash` where something would start the agent again at once. Returns the life that the mode
  /// must start, unless the agent is not deployed to restart.
  std::optional<Life> recover(AgentIndex agent);

  // What faults order.

  /// Carries out a partition, its end, or a crash, a stop or a restart of an agent or a host.
  void apply(const FaultSchedule::Event& event, double now);
  void power_off(HostId host);
  /// Gives power back as a platform's profile does, which restarts an agent only if it `comes_back_with_host`.
  void power_on(HostId host, double now);

  // What follows from a stop: the end of its grace, and a restart that had to wait for the agent.

  /// May be in the past.
  double next_time() const;
  void advance(double now);

  bool is_stopping(AgentIndex agent) const { return grace_end_of_.contains(agent); }
  AgentState state_of(AgentIndex agent) const { return entry_of(agent).state; }
  std::uint32_t starts_of(AgentIndex agent) const { return entry_of(agent).starts; }
  bool has_power(HostId host) const { return !hosts_without_power_.contains(host); }
  bool comes_back_with_host(AgentIndex agent, double now) const;
  /// Whether a run with nothing else to do goes on for the sake of faults that are still to come.
  bool waits_for(const FaultSchedule& schedule) const;
  /// Valid until another agent is spawned.
  std::span<const AgentIndex> agents_on(HostId host);

 private:
  struct Entry {
    AgentState state = AgentState::not_started;
    bool is_past_kill_time = false;
    bool is_stopped = false;      ///< From a `stop` line to a `restart` line. Nothing else starts it.
    bool awaits_restart = false;  ///< The `restart` line came while it was still stopping.
    std::uint32_t starts = 0;
  };

  Entry entry_of(AgentIndex agent) const { return agent < entries_.size() ? entries_[agent] : Entry(); }
  Entry& entry_for(AgentIndex agent);
  void set_state(AgentIndex agent, AgentState state);
  bool may_restart(AgentIndex agent, double now) const;
  void crash(AgentIndex agent);
  void stop(AgentIndex agent, double now);
  void restart(AgentIndex agent, double now);
  void restart_by_line(AgentIndex agent, double now);
  /// Returns false if the host had power already.
  bool restore_power(HostId host);

  const Directory& directory_;
  Actions& actions_;
  double grace_;
  std::vector<Entry> entries_;
  std::unordered_map<AgentIndex, double> grace_end_of_;  ///< Of the agents that are stopping.
  std::set<std::pair<double, AgentIndex>> grace_ends_;
  std::set<AgentIndex> due_restarts_;
  AgentIndex returned_ = 0;
  std::unordered_set<HostId> hosts_without_power_;
  /// Filled when it is first asked for, since most faults concern no host.
  std::unordered_map<HostId, std::vector<AgentIndex>> agents_by_host_;
  AgentIndex agents_listed_by_host_ = 0;
};

}  // namespace amphi::detail
