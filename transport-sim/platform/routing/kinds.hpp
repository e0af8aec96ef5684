// The values of a zone's `routing` attribute. Each kind has a file of its own in this folder.
#pragma once

#include <array>
#include <memory>
#include <string_view>

#include "transport-sim/platform/routing/zone.hpp"

namespace amphi::sim {

using MakeZone = std::unique_ptr<Zone>(ZoneSite site);
MakeZone make_full, make_floyd, make_dijkstra, make_star, make_vivaldi, make_unrouted;

struct RoutingKind {
  std::string_view name;
  MakeZone* make;
};

inline constexpr std::array routing_kinds = {
    RoutingKind{"Full", make_full},         RoutingKind{"Floyd", make_floyd},
    RoutingKind{"Dijkstra", make_dijkstra}, RoutingKind{"DijkstraCache", make_dijkstra},
    RoutingKind{"Cluster", make_star},      RoutingKind{"Vivaldi", make_vivaldi},
    RoutingKind{"None", make_unrouted},
};

}  // namespace amphi::sim
