// Keeps the Lifecycle informed of what the nodes report, and collects its decisions.
#include "deploy/session/roster.hpp"

namespace amphi::deploy {

using detail::AgentIndex;

Roster::Roster(const detail::Deployment& deployment, double grace)
    : deployment_(deployment), directory_(deployment), lifecycle_(directory_, *this, grace) {
  for (AgentIndex agent = 0; agent < deployment.size(); ++agent) lifecycle_.note_start(agent);
}

real::QueryAnswer Roster::answer(const real::Query& query) {
  const real::QueryAnswer answer = answer_from(directory_, query, [this](Address agent) {
    const std::optional<AgentIndex> index = directory_.index_of(agent);
    return index && is_running(*index);
  });
  if (query.kind == real::Query::Kind::spawn) lifecycle_.note_start(*directory_.index_of(answer.agent));
  return answer;
}

real::FaultOrders Roster::apply(const detail::FaultSchedule::Event& event, double now) {
  lifecycle_.apply(event, now);
  return std::exchange(orders_, {});
}

/// The agent may have been crashed and restarted while the word was on its way.
void Roster::note_stop(const AgentStopped& stopped) {
  const AgentIndex agent = *directory_.index_of(stopped.agent);
  if (lifecycle_.starts_of(agent) == stopped.life + 1) lifecycle_.note_crash(agent);
}

real::FaultOrders Roster::advance(double now) {
  lifecycle_.advance(now);
  return std::exchange(orders_, {});
}

real::FaultOrders Roster::cuts() const {
  real::FaultOrders cuts{.partition = sides_};
  for (detail::HostId host = 0; host < deployment_.hosts().host_count(); ++host) {
    if (!lifecycle_.has_power(host)) cuts.hosts_off.push_back(host);
  }
  return cuts;
}

std::vector<Address> Roster::lose(const std::function<bool(Address)>& was_there) {
  std::vector<Address> for_good;
  for (AgentIndex agent = 0; agent < directory_.size(); ++agent) {
    if (!is_running(agent) || !was_there(address_of(agent))) continue;
    lifecycle_.note_crash(agent);
    if (!lifecycle_.recover(agent) && agent < deployment_.size()) for_good.push_back(address_of(agent));
  }
  return for_good;
}

Start Roster::living(const std::function<bool(Address)>& is_there) const {
  Start start;
  for (AgentId agent = 0; agent < deployment_.size(); ++agent) {
    if (is_running(agent) && is_there(address_of(agent))) start.lives[agent] = lifecycle_.starts_of(agent) - 1;
  }
  return start;
}

}  // namespace amphi::deploy
