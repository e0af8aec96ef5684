// Checks the window of a trace, and finds the agents that its request names.
#include "frontend/trace/selection.hpp"

#include <cmath>

#include "core/faults/targets.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

void require_step(const char* flag, double time) {
  if (time != std::floor(time))
    Place{flag}.fail("the time of a replay is the number of a step, which is a whole number");
}

}  // namespace

TraceSelection::TraceSelection(const TraceHeading& heading, const Deployment& deployment)
    : from_(heading.request.from), until_(heading.request.until) {
  if (heading.counts_steps) {
    require_step("--trace-from", from_);
    require_step("--trace-until", until_);
  }
  if (is_late(from_)) Place{"--trace-from"}.fail("it is after --trace-until, so the trace would be empty");
  if (!heading.request.agents.empty()) choose(heading.request.agents, deployment);
}

void TraceSelection::choose(std::span<const std::string> lists, const Deployment& deployment) {
  const Place place{"--trace-agents"};
  agents_.resize(deployment.size());
  std::unordered_set<HostId> named_hosts;
  for (const std::string& list : lists) {
    const std::vector<std::string_view> words = split(list, ", ");
    if (words.empty()) place.fail("name a role, role[rank] or host");
    for (const std::string_view word : words) {
      for (const Target target : find_targets(word, deployment, nullptr, place)) {
        if (target.kind == Target::Kind::host) {
          named_hosts.insert(target.id);
        } else {
          agents_[target.id] = true;
        }
      }
    }
  }
  for (AgentId agent = 0; agent < deployment.size(); ++agent) {
    const HostId host = deployment.identity(agent).host;
    if (named_hosts.contains(host)) agents_[agent] = true;
    if (agents_[agent]) hosts_.insert(host);
  }
  for (const HostId host : named_hosts) {
    if (!hosts_.contains(host))
      place.fail(fmt::format("no agent is deployed on {}", in_quotes(deployment.hosts().host_name(host))));
  }
}

bool TraceSelection::has(Address address) const {
  if (has_all_agents()) return true;
  if (Addressing::is_well_known(address)) return has_host(Addressing::host(address));
  return Addressing::ancestor(address) < agents_.size() && agents_[Addressing::ancestor(address)];
}

}  // namespace amphi::detail
