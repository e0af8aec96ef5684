// Applies the present conditions to a route.
#include "transport-sim/network/conditions.hpp"

namespace amphi::sim {

double Conditions::slowdown_of(HostId host) const {
  const auto found = slowdowns.find(host);
  return found != slowdowns.end() ? found->second : 1;
}

bool Conditions::apply_to(Route& route) const {
  bool is_whole = true;
  for (Hop& hop : route.hops) {
    const auto found = links.find(hop.link);
    if (found == links.end()) continue;
    const Link& link = found->second;
    hop.bandwidth = link.bandwidth.value_or(hop.bandwidth) / link.slowdown;
    hop.latency = link.latency.value_or(hop.latency) * link.slowdown;
    if (link.is_down || hop.bandwidth == 0) is_whole = false;
  }
  return is_whole;
}

}  // namespace amphi::sim
