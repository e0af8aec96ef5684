// Looks up a platform's hosts, links and routes, and explains why a route is missing.
#include "transport-sim/platform/platform.hpp"

#include <fmt/format.h>

#include "core/support/text.hpp"
#include "transport-sim/platform/routing/route_builder.hpp"

namespace amphi::sim {

std::optional<std::string> Platform::host_property(HostId host, std::string_view key) const {
  const auto& properties = machine(host).properties;
  const auto property = properties.find(key);
  return property == properties.end() ? std::nullopt : std::optional(property->second);
}

std::vector<LinkId> Platform::find_links(std::string_view name) const {
  std::vector<LinkId> links;
  for (const Hop& hop : parts_.links.find(name)) links.push_back(hop.link);
  return links;
}

bool Platform::find_route(HostId from, HostId to, Route& route) const {
  RouteBuilder builder(route);
  return build_route(from, to, builder);
}

void Platform::route(HostId from, HostId to, Route& route) const {
  using detail::in_quotes;
  RouteBuilder builder(route);
  if (build_route(from, to, builder)) return;
  const auto& [zone, cause, first, second] = builder.failure();
  zone->place().fail(fmt::format(
      "no route from {} to {}: {} {}", in_quotes(host_name(from)), in_quotes(host_name(to)),
      zone->parent() != nullptr ? "zone " + in_quotes(zone->name()) : "the platform",
      fmt::format(fmt::runtime(cause), in_quotes(name_of({zone, first})), in_quotes(name_of({zone, second})))));
}

bool Platform::build_route(HostId from, HostId to, RouteBuilder& builder) const {
  const bool arrived = builder.go(parts_.hosts.point(from), parts_.hosts.point(to));
  if (from != to) return arrived;
  if (builder.is_empty()) builder.add(default_loopback);
  return true;
}

std::string Platform::name_of(Point point) const {
  if (const std::optional<HostId> host = parts_.hosts.find(point)) return host_name(*host);
  for (const auto& [name, router] : parts_.routers) {
    if (router == point) return name;
  }
  return (*std::ranges::find(parts_.zones, point, &Zone::point))->name();
}

}  // namespace amphi::sim
