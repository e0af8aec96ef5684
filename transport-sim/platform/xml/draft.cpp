// Resolves the names of hosts, routers, zones and links that a tag refers to.
#include "transport-sim/platform/xml/draft.hpp"

#include <fmt/format.h>

namespace amphi::sim {
namespace {

std::string describe_user(const Tag& tag) {
  if (!tag.find("src") || !tag.find("dst")) return fmt::format("<{}>", tag.kind());
  return fmt::format("route from {} to {}", detail::in_quotes(tag.require("src")),
                     detail::in_quotes(tag.require("dst")));
}

}  // namespace

Zone& Draft::add_zone(std::unique_ptr<Zone> zone) {
  if (const auto [entry, is_new] = zones_by_name.emplace(zone->name(), zone.get()); !is_new) {
    const detail::Place& earlier = entry->second->place();
    zone->place().fail(fmt::format("zone {} is already declared at {}:{}", detail::in_quotes(zone->name()),
                                   earlier.file, earlier.line));
  }
  return *zones.emplace_back(std::move(zone));
}

Point Draft::add_router(const std::string& name, Zone& zone, const Tag& tag) {
  const Point point = zone.add_members(MemberKind::router, 1);
  if (!routers.emplace(name, point).second) {
    const detail::Place earlier = router_tags.at(name).place();
    tag.fail(fmt::format("router {} is already declared at {}:{}", detail::in_quotes(name), earlier.file,
                         earlier.line));
  }
  router_tags.emplace(name, tag);
  return point;
}

void Draft::check_names_differ() const {
  hosts.check_names_differ();
  for (const auto& [name, tag] : router_tags) {
    if (hosts.find(name)) tag.fail(fmt::format("router {} has the name of a host", detail::in_quotes(name)));
  }
}

std::optional<Point> Draft::find_node(std::string_view name) const {
  if (const auto router = routers.find(name); router != routers.end()) return router->second;
  const std::optional<HostId> host = hosts.find(name);
  return host ? std::optional(hosts.point(*host)) : std::nullopt;
}

Point Draft::node(const Tag& tag, std::string_view attribute) const {
  const std::string_view name = tag.require(attribute);
  if (const std::optional<Point> point = find_node(name)) return *point;
  if (zones_by_name.contains(name)) {
    tag.fail(
        fmt::format("{} {} is a zone, and must be a host or a router", attribute, detail::in_quotes(name)));
  }
  std::vector<std::string> names = hosts.sample_names();
  for (const auto& router : routers) names.push_back(router.first);
  for (const auto& zone : zones_by_name) names.push_back(zone.first);
  tag.fail(fmt::format("{} {} of <{}> is not declared{}", attribute, detail::in_quotes(name), tag.kind(),
                       detail::suggestion(name, names)));
}

Point Draft::node_or_zone(const Tag& tag, std::string_view attribute, bool prefer_zone) const {
  const auto zone = zones_by_name.find(tag.require(attribute));
  if (zone != zones_by_name.end() && (prefer_zone || !find_node(zone->first))) return zone->second->point();
  return node(tag, attribute);
}

std::vector<Hop> Draft::link(const Tag& holder, std::string_view attribute, const Tag& user) const {
  const std::string_view name = holder.require(attribute);
  std::vector<Hop> ways = links.find(name);
  if (ways.empty()) {
    holder.fail(fmt::format("{} uses link {}, which is not declared{}", describe_user(user),
                            detail::in_quotes(name), detail::suggestion(name, links.declared_names())));
  }
  return ways;
}

}  // namespace amphi::sim
