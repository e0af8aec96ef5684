// Does to a simulation what its fault file, kill times, profiles and NATs say. Faults of links are its own; for
// agents and hosts it carries out what the Lifecycle decides.
#pragma once

#include "core/lifecycle/lifecycle.hpp"
#include "transport-sim/kernel/simulation.hpp"
#include "transport-sim/network/profile_player.hpp"

namespace amphi::sim {

class FaultInjector final : detail::Lifecycle::Actions {
 public:
  static bool is_needed(const Experiment& experiment);

  FaultInjector(Simulation& simulation, const Experiment& experiment);

  void set_initial_state();
  /// Notes an agent's first start. Returns false, with a warning, if its host is off.
  bool lets_start(const SimAgent& agent);
  void note_end(AgentIndex agent) { lifecycle_.note_end(agent); }
  /// For each packet that reaches a live agent. Returns false if it is not for the agent's inbox.
  bool note_arrival(AgentIndex from, AgentIndex to, const detail::Packet& packet);

  double next_time() const {
    return std::min({schedule_.next_time(), profiles_.next_time(), std::max(lifecycle_.next_time(), now())});
  }
  /// Whether a run with nothing else to do should go on.
  bool is_awaited();
  void advance();

  bool nat_joins(Address from, Address to) const { return !nat_ || nat_->joins(from, to); }
  /// Whether a NAT keeps this packet out. If so, the sender has been told.
  bool refuses(AgentIndex sender, const detail::Packet& packet);
  /// Whether this packet is lost to one of the random breaks.
  bool drops(Network::Endpoint from, Network::Endpoint to, const detail::Packet& packet);
  /// Tells of a connection whose data has stalled for too long, by the rules of core/lifecycle/loss.hpp.
  void break_stalled(const Network::Lost& lost);

 private:
  void apply(const detail::FaultSchedule::Event& event);
  void apply(const ProfilePlayer::Change& change);
  void slow_down(detail::Target target, double factor);
  void change_link(LinkId link, const std::function<void(Conditions::Link&)>& change);

  void crash(AgentIndex index) override;
  void stop(AgentIndex index) override;
  void restart(AgentIndex index, detail::Life life) override;
  void power_off(HostId host) override;
  void power_on(HostId host) override;
  void partition(const detail::Sides& sides) override;

  /// Tells an agent at once, with no trip through the network, that it has lost a peer.
  void tell(AgentIndex told, AgentIndex peer);

  double now() const { return simulation_.now(); }
  Address address_of(AgentIndex index) const { return simulation_.directory().identity(index).address; }
  void log(std::string_view subject, std::string_view what);

  Simulation& simulation_;
  Network& network_;
  const detail::Deployment& deployment_;
  detail::Lifecycle lifecycle_;
  detail::FaultSchedule schedule_;
  ProfilePlayer profiles_;
  std::optional<detail::NatConnections> nat_;
  std::vector<HostId> varying_hosts_;  ///< Those with a state profile and an agent.
  std::vector<double> drop_times_;     ///< Latest first.
  bool logs_;
};

}  // namespace amphi::sim
