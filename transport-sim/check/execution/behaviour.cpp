// Hashes each agent's events apart from the others', so that their interleaving does not count.
#include "transport-sim/check/execution/behaviour.hpp"

#include <numeric>

namespace amphi::check {

std::optional<std::uint64_t> hash_behaviour(const Execution& execution) {
  using detail::Addressing;
  const auto is_timeout = [](const Event& event) {
    return event.kind == Event::Kind::timeout || event.kind == Event::Kind::early_timeout;
  };
  const std::vector<Event>& events = execution.record().events;
  if (execution.bounds().timeouts == 0 || std::ranges::none_of(events, is_timeout)) return std::nullopt;

  std::vector<Random> lives;
  lives.reserve(execution.size());
  for (AgentIndex agent = 0; agent < execution.size(); ++agent)
    lives.emplace_back(Addressing::bits(execution.agent(agent).identity().address));
  const auto mix = [&](AgentIndex agent, std::uint64_t value) { lives[agent] = lives[agent].fork(value); };
  for (const Event& event : events) {
    mix(event.id.agent, static_cast<std::uint64_t>(is_timeout(event) ? Event::Kind::timeout : event.kind));
    mix(event.id.agent, static_cast<std::uint64_t>(event.alternative()));
    if (event.kind != Event::Kind::receive) continue;
    mix(event.id.agent, Addressing::bits(event.packet->from));
    // Behind a NAT, the sender alone does not tell which of its messages this is.
    if (execution.context().nat != nullptr) mix(event.id.agent, fingerprint(event));
  }
  for (const Decision& decision : execution.decisions()) {
    if (decision.kind == Decision::Kind::lose) mix(decision.agent, decision.value);
  }
  return std::accumulate(lives.begin(), lives.end(), std::uint64_t{0},
                         [](std::uint64_t sum, Random life) { return sum + life(); });
}

}  // namespace amphi::check
