// Looks a word up among the agents, the hosts and the links.
#include "core/faults/targets.hpp"

#include "core/deployment/request.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {

std::vector<Target> find_targets(std::string_view word, const Deployment& deployment,
                                 const LinkFinder& find_links, const Place& place) {
  std::string_view name = word;
  std::string_view only;
  for (const std::string_view prefix : {"agent:", "host:", "link:"}) {
    if (word.starts_with(prefix)) std::tie(only, name) = std::pair(prefix, word.substr(prefix.size()));
  }
  std::vector<Target> targets;
  const std::optional<RoleId> role = deployment.program().find_role(name);
  if (only.empty() || only == "agent:") {
    if (const auto agent = deployment.find_agent(name)) targets.push_back({Target::Kind::agent, *agent});
    for (const Address peer : role ? deployment.peers(*role) : std::span<const Address>()) {
      targets.push_back({Target::Kind::agent, Addressing::ancestor(peer)});
    }
  }
  if (only.empty() || only == "host:") {
    if (const auto host = deployment.hosts().find_host(name)) targets.push_back({Target::Kind::host, *host});
  }
  if (find_links && (only.empty() || only == "link:")) {
    for (const std::uint32_t link : find_links(name)) targets.push_back({Target::Kind::link, link});
  }
  if (targets.empty()) {
    place.fail(fmt::format("{} is no deployed role, role[rank], {}{}", in_quotes(word),
                           find_links ? "host or link" : "or host", suggest_host(name, deployment.hosts())));
  }
  if (targets.front().kind != targets.back().kind) {
    place.fail(fmt::format("{} has two meanings; put agent:, host: or link: before it", in_quotes(word)));
  }
  return targets;
}

}  // namespace amphi::detail
