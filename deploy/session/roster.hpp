// The launcher's view of who lives and who listens where. It turns what the Lifecycle decides into orders for
// the agents' nodes.
#pragma once

#include "core/lifecycle/lifecycle.hpp"
#include "deploy/control/protocol.hpp"

namespace amphi::deploy {

class Roster final : detail::Lifecycle::Actions {
 public:
  Roster(const detail::Deployment& deployment, double grace);

  real::QueryAnswer answer(const real::Query& query);
  void note_return(Address agent) { lifecycle_.note_return(*directory_.index_of(agent)); }
  void note_stop(const AgentStopped& stopped);
  bool waits_for(const detail::FaultSchedule& schedule) const { return lifecycle_.waits_for(schedule); }

  real::FaultOrders apply(const detail::FaultSchedule::Event& event, double now);
  /// These two are the Lifecycle's, for what follows from a stop.
  double next_time() const { return lifecycle_.next_time(); }
  real::FaultOrders advance(double now);
  /// The cuts that are in force, for a node that starts.
  real::FaultOrders cuts() const;

  /// These agents have died with their process. Returns the deployed ones among them that do not come back.
  std::vector<Address> lose(const std::function<bool(Address)>& was_there);
  /// The running ones among these agents, with the lives that they are in.
  Start living(const std::function<bool(Address)>& is_there) const;

 private:
  bool is_running(detail::AgentIndex agent) const {
    return lifecycle_.state_of(agent) == detail::AgentState::running;
  }
  Address address_of(detail::AgentIndex agent) const { return directory_.identity(agent).address; }

  void crash(detail::AgentIndex agent) override { orders_.crashes.push_back(address_of(agent)); }
  void stop(detail::AgentIndex agent) override { orders_.stops.push_back(address_of(agent)); }
  void restart(detail::AgentIndex agent, detail::Life life) override {
    orders_.restarts[address_of(agent)] = life;
  }
  void power_off(detail::HostId host) override { orders_.hosts_off.push_back(host); }
  void power_on(detail::HostId host) override { orders_.hosts_on.push_back(host); }
  void partition(const detail::Sides& sides) override { orders_.partition = sides_ = sides; }

  const detail::Deployment& deployment_;
  detail::Directory directory_;
  detail::Lifecycle lifecycle_;
  detail::Sides sides_;
  real::FaultOrders orders_;
};

}  // namespace amphi::deploy
