// A parallel-ports generalised fat tree, with destination-mod-k routing.
//
// See Zahavi, "D-Mod-K Routing Providing Non-Blocking Traffic for Shift Permutations on Real Life Fat Trees",
// Technion CCIT report, 2010.
//
// Hosts are level 0. The nodes of a level that lie above the same hosts form a group, and a node's position
// in its level is `group * group_size + peer`.
#include <fmt/format.h>

#include "transport-sim/platform/topology/kinds.hpp"

namespace amphi::sim {
namespace {

/// The cables between a level and the one above it.
struct RunContext {
  std::uint32_t children = 0;         ///< Of each node above.
  std::uint32_t parents = 0;          ///< Of each node below.
  std::uint32_t parallel = 0;         ///< Cables between a child and a parent.
  std::uint32_t group_size = 1;       ///< Below.
  std::uint32_t hosts_per_group = 1;  ///< Below.
  std::uint32_t first_parent = 0;     ///< Among the switches of all levels.
  std::int64_t first_serial = 0;
  Cables cables;

  std::uint32_t position_below(Member host, std::uint32_t peer) const {
    return host / hosts_per_group * group_size + peer;
  }
  std::uint32_t switch_above(std::uint32_t child, std::uint32_t parent) const {
    const std::uint32_t group = child / group_size / children;
    return first_parent + (group * parents + parent) * group_size + child % group_size;
  }
  std::uint32_t cable(std::uint32_t child, std::uint32_t parent, std::uint32_t strand) const {
    return (child * parents + parent) * parallel + strand;
  }
};

class FatTree final : public Cluster {
 public:
  FatTree(const ClusterPlan& plan, const std::vector<std::vector<std::uint32_t>>& lists, LinkTable& links)
      : Cluster(plan, plan.hosts_for(lists[1]), Label::rank, links) {
    first_host_ = static_cast<std::uint32_t>(links.take_serials("fat tree hosts", host_count()));
    RunContext context;
    std::uint32_t nodes_below = host_count();
    for (std::size_t level = 0; level < lists[1].size(); ++level) {
      context.children = lists[1][level];
      context.parents = lists[2][level];
      context.parallel = lists[3][level];
      const std::uint64_t count =
          capped_product(capped_product(nodes_below, context.parents), context.parallel);
      const std::int64_t first_serial = context.first_serial = links.take_serials("fat tree", count);
      const auto rest = [this, level](std::uint32_t cable) { return cable_name(level, cable); };
      const auto guess = [first_serial](std::uint32_t serial) { return serial - first_serial; };
      // Every other count is at most the number of cables, which is checked here.
      context.cables = links.add({"link_from_", rest, guess}, count, plan.cable, place());
      stages_.push_back(context);
      nodes_below = nodes_below / context.children * context.parents;
      context.group_size *= context.parents;
      context.hosts_per_group *= context.children;
      context.first_parent += nodes_below;
    }
    add_switch_limiters(plan, context.first_parent, links);
  }

 private:
  /// A node above both hosts.
  struct Summit {
    std::size_t level = 0;
    std::uint32_t peer = 0;
  };

  void join_hosts(Member from, Member to, RouteBuilder& builder) const override {
    limit_at_host(from, builder);
    descend(climb(from, to, builder), from, to, builder);
    limit_at_host(to, builder);
  }

  Summit climb(Member from, Member to, RouteBuilder& builder) const {
    // Each level takes its own digit of the destination, which spreads destinations over all the cables.
    std::uint32_t digits = first_host_ + to;
    for (Summit at;;) {
      const RunContext& context = stages_[at.level];
      const std::uint32_t parent = digits % context.parents;
      const std::uint32_t child = context.position_below(from, at.peer);
      builder.add(context.cables.up(context.cable(child, parent, digits / context.parents % context.parallel)));
      digits /= context.parents;
      at = {at.level + 1, at.peer + parent * context.group_size};
      const std::uint32_t hosts_below = context.hosts_per_group * context.children;
      if (from / hosts_below == to / hosts_below) return at;
      limit_at_switch(context.switch_above(child, parent), builder);
    }
  }

  void descend(Summit at, Member from, Member to, RouteBuilder& builder) const {
    std::optional<std::uint32_t> port_above;
    while (at.level > 0) {
      const RunContext& context = stages_[--at.level];
      const std::uint32_t parent = at.peer / context.group_size;
      at.peer %= context.group_size;
      const std::uint32_t child = context.position_below(to, at.peer);
      const std::uint32_t branch = to / context.hosts_per_group % context.children;
      // Of parallel cables, SimGrid takes the first on a higher port than it took one level up, if there is
      // one. Otherwise the source decides.
      std::uint32_t strand =
          port_above ? (*port_above + context.children - branch) / context.children : context.parallel;
      if (strand >= context.parallel) strand = (first_host_ + from) % context.parallel;
      port_above = strand * context.children + branch;
      builder.add(context.cables.down(context.cable(child, parent, strand)));
      limit_at_switch(context.switch_above(child, parent), builder);
    }
  }

  std::string cable_name(std::size_t level, std::uint32_t cable) const {
    const RunContext& context = stages_[level];
    const std::uint32_t child = cable / context.parallel / context.parents;
    const std::uint32_t parent = cable / context.parallel % context.parents;
    return fmt::format("{}_{}_{}", level == 0 ? child : switch_label(stages_[level - 1].first_parent + child),
                       switch_label(context.switch_above(child, parent)), context.first_serial + cable);
  }

  std::vector<RunContext> stages_;
  std::uint32_t first_host_ = 0;  ///< In choosing cables, SimGrid counts hosts across all fat trees.
};

}  // namespace

std::unique_ptr<Cluster> make_fat_tree(const ClusterPlan& plan, LinkTable& links) {
  const auto lists = plan.parameter_lists();
  const auto fits = [&](std::size_t list) { return lists[list].size() == lists[0][0]; };
  if (lists.size() != 4 || lists[0].size() != 1 || !fits(1) || !fits(2) || !fits(3)) {
    plan.reject_parameters(R"("LEVELS;CHILDREN,...;PARENTS,...;CABLES,...", with a number for each level)");
  }
  return std::make_unique<FatTree>(plan, lists, links);
}

}  // namespace amphi::sim
