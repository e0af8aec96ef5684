// Reads the tags <route>, <zoneRoute>, <bypassRoute> and <bypassZoneRoute>.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "transport-sim/platform/xml/draft.hpp"

namespace amphi::sim {
namespace {

/// One end of a declared route.
struct RouteEnd {
  Point point;
  Point gateway;  ///< The point itself, unless that is a zone.
};

struct RouteBothWays {
  RouteEnd from;
  RouteEnd to;
  DeclaredRoute forward;
  DeclaredRoute backward;
};

RouteEnd read_end(const Tag& tag, std::string_view end, std::string_view gateway, const Draft& draft) {
  const bool between_zones = tag.kind() == "zoneRoute" || tag.kind() == "bypassZoneRoute";
  const Point point = draft.node_or_zone(tag, end, between_zones);
  if (!tag.find(gateway)) {
    if (draft.find_node(tag.require(end)) == point) return {point, point};
    tag.fail(fmt::format("{} {} is a zone, so {} must name a host or router in it", end,
                         detail::in_quotes(tag.require(end)), gateway));
  }
  const Point node = draft.node(tag, gateway);
  if (point.zone->member_holding(node) != point.member) {
    tag.fail(fmt::format("{} {} is not inside {}, so routing through it would loop", gateway,
                         detail::in_quotes(tag.require(gateway)), detail::in_quotes(tag.require(end))));
  }
  return {point, node};
}

RouteBothWays read_declared_route(const Tag& tag, const Draft& draft) {
  enum class Way : std::uint8_t { none, up, down };
  constexpr std::array directions = {Option<Way>{"UP", Way::up}, Option<Way>{"DOWN", Way::down},
                                     Option<Way>{"NONE", Way::none}};
  const RouteEnd from = read_end(tag, "src", "gw_src", draft);
  const RouteEnd to = read_end(tag, "dst", "gw_dst", draft);
  RouteBothWays route{from, to, {from.gateway, to.gateway, {}}, {to.gateway, from.gateway, {}}};
  for (const Tag& step : tag.children("link_ctn")) {
    const std::vector<Hop> ways = draft.link(step, "id", tag);
    const Way way = step.choose("direction", directions, "NONE").value;
    if (ways.size() == 2 && way == Way::none) {
      step.fail(fmt::format(R"(link {} is duplex, so it needs direction="UP" or "DOWN")",
                            detail::in_quotes(step.require("id"))));
    }
    route.forward.hops.push_back(way == Way::down ? ways.back() : ways.front());
    route.backward.hops.push_back(way == Way::down ? ways.front() : ways.back());
  }
  std::ranges::reverse(route.backward.hops);
  return route;
}

void add_one_way(const Tag& tag, Zone& zone, Point from, Point to, DeclaredRoute declared) {
  const Zone::AddRouteResult verdict = zone.add_route(from.member, to.member, std::move(declared));
  if (verdict == Zone::AddRouteResult::not_for_this_kind) {
    tag.fail(fmt::format("the routing of zone {} takes no <{}>; use Full, Floyd or Dijkstra",
                         detail::in_quotes(zone.name()), tag.kind()));
  }
  if (verdict == Zone::AddRouteResult::conflicts) {
    tag.fail(
        fmt::format(R"({} and {} already have another route; a route goes both ways unless symmetrical="NO")",
                    detail::in_quotes(tag.require("src")), detail::in_quotes(tag.require("dst"))));
  }
}

}  // namespace

void read_route(const Tag& tag, Zone& zone, Draft& draft) {
  constexpr std::array answers = {Option<bool>{"YES", true}, Option<bool>{"NO", false}};
  auto [from, to, forward, backward] = read_declared_route(tag, draft);
  if (from.point.zone != &zone || to.point.zone != &zone) {
    tag.fail(
        fmt::format("{} is not a member of the zone that declares this route; use <zoneRoute> between zones",
                    detail::in_quotes(tag.require(from.point.zone != &zone ? "src" : "dst"))));
  }
  const bool symmetrical = tag.choose("symmetrical", answers, draft.version < 3 ? "NO" : "YES").value;
  add_one_way(tag, zone, from.point, to.point, std::move(forward));
  if (symmetrical && from.point != to.point) add_one_way(tag, zone, to.point, from.point, std::move(backward));
}

void read_bypass(const Tag& tag, Zone& /*zone*/, Draft& draft) {
  RouteBothWays route = read_declared_route(tag, draft);
  Point from = route.from.point;
  Point to = route.to.point;
  meet(from, to);
  const bool same_node = route.from.gateway == from && route.to.gateway == to;
  if (from == to && !same_node) tag.fail("one end of this bypass lies inside the other, so routing would loop");
  // A RouteBuilder asks the innermost zone that holds both ends, wherever the bypass is written.
  Zone& zone = *draft.zones_by_name.at(from.zone->name());
  if (!zone.add_bypass(route.from.point, route.to.point, std::move(route.forward))) {
    tag.fail(fmt::format("there is already a bypass from {} to {}", detail::in_quotes(tag.require("src")),
                         detail::in_quotes(tag.require("dst"))));
  }
}

}  // namespace amphi::sim
