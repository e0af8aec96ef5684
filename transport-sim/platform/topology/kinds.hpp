// The values of a cluster's `topology` attribute. Each kind has a file of its own in this folder.
#pragma once

#include <array>
#include <memory>
#include <string_view>

#include "transport-sim/platform/topology/cluster.hpp"

namespace amphi::sim {

using MakeCluster = std::unique_ptr<Cluster>(const ClusterPlan& plan, LinkTable& links);
MakeCluster make_flat, make_torus, make_fat_tree, make_dragonfly;

struct TopologyKind {
  std::string_view name;
  MakeCluster* make;
};

inline constexpr std::array topology_kinds = {
    TopologyKind{"FLAT", make_flat},
    TopologyKind{"TORUS", make_torus},
    TopologyKind{"FAT_TREE", make_fat_tree},
    TopologyKind{"DRAGONFLY", make_dragonfly},
};

}  // namespace amphi::sim
