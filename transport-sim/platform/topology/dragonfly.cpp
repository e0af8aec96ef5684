// A dragonfly: groups of chassis of blades, with a router on each blade. Green cables join the blades of a
// chassis, black ones the same blade of a group's chassis, and blue ones the groups.
//
// See Kim, Dally, Scott and Abts, "Technology-Driven, Highly-Scalable Dragonfly Topology", ISCA 2008. The
// colours are those of Faanes et al., "Cray Cascade: A Scalable HPC System Based on a Dragonfly Network", SC
// 2012.
#include <fmt/format.h>

#include "transport-sim/platform/topology/kinds.hpp"

namespace amphi::sim {
namespace {

/// Numbers the pairs of `size` things in order: (0, 1), (0, 2), ... (1, 2), ...
struct Pairs {
  std::uint64_t size;

  std::uint64_t count() const { return size * (size - 1) / 2; }

  std::uint32_t index(std::uint64_t a, std::uint64_t b) const {
    const auto [low, high] = std::minmax(a, b);
    return static_cast<std::uint32_t>(low * (2 * size - low - 1) / 2 + (high - low - 1));
  }

  std::pair<std::uint32_t, std::uint32_t> at(std::uint64_t index) const {
    std::uint32_t low = 0;
    for (; index >= size - low - 1; ++low) index -= size - low - 1;
    return {low, static_cast<std::uint32_t>(low + 1 + index)};
  }
};

class Dragonfly final : public Cluster {
 public:
  Dragonfly(const ClusterPlan& plan, const std::vector<std::vector<std::uint32_t>>& lists, LinkTable& links)
      : Cluster(plan, plan.hosts_for({lists[0][0], lists[1][0], lists[2][0], lists[3][0]}), Label::rank, links),
        groups_(lists[0][0]),
        chassis_(lists[1][0]),
        blades_(lists[2][0]),
        nodes_(lists[3][0]) {
    const auto add = [&](const char* stem, auto describe, std::uint64_t count, std::uint32_t width) {
      const std::int64_t first = links.take_serials("dragonfly", count);
      const auto rest = [=, this](std::uint32_t cable) {
        return fmt::format("{}_{}", (this->*describe)(cable), first + cable);
      };
      const auto guess = [first](std::uint32_t serial) { return serial - first; };
      const CableKind kind{plan.cable.bandwidth * width, plan.cable.latency, plan.cable.sharing};
      return links.add({stem, rest, guess}, count, kind, place());
    };
    local_ = add("local_link_", &Dragonfly::describe_local, host_count(), 1);
    green_ = add("green_link_", &Dragonfly::describe_green, Pairs{blades_}.count() * groups_ * chassis_,
                 lists[2][1]);
    black_ = add("black_link_", &Dragonfly::describe_black, Pairs{chassis_}.count() * groups_ * blades_,
                 lists[1][1]);
    blue_ = add("blue_link_", &Dragonfly::describe_blue, Pairs{groups_}.count(), lists[0][1]);
    add_switch_limiters(plan, host_count() / nodes_, links);
  }

 private:
  struct Router {
    std::uint32_t group;
    std::uint32_t chassis;
    std::uint32_t blade;
  };

  Router router_of(Member host) const {
    const std::uint32_t index = host / nodes_;
    return {index / blades_ / chassis_, index / blades_ % chassis_, index % blades_};
  }
  std::uint32_t index_of(Router router) const {
    return (router.group * chassis_ + router.chassis) * blades_ + router.blade;
  }
  /// The n-th router of each group has the cable to group n.
  Router gateway(std::uint32_t group, std::uint32_t towards) const {
    return {group, towards / blades_ % chassis_, towards % blades_};
  }

  void join_hosts(Member from, Member to, RouteBuilder& builder) const override {
    Router at = router_of(from);
    const Router goal = router_of(to);
    limit_at_host(from, builder);
    builder.add(local_.up(from));
    if (at.group != goal.group) {
      const Router exit = gateway(at.group, goal.group);
      change_blade(at, exit.blade, builder);
      change_chassis(at, exit.chassis, builder);
      builder.add(way(blue_, Pairs{groups_}.index(at.group, goal.group), at.group < goal.group));
      limit_at_switch(index_of(at), builder);
      at = gateway(goal.group, at.group);
    }
    if (at.blade != goal.blade) {
      change_blade(at, goal.blade, builder);
      // SimGrid goes on from the first chassis whichever it was in, and times are to be comparable.
      at.chassis = 0;
    }
    change_chassis(at, goal.chassis, builder);
    limit_at_switch(index_of(goal), builder);
    builder.add(local_.down(to));
    limit_at_host(to, builder);
  }

  void change_blade(Router& at, std::uint32_t blade, RouteBuilder& builder) const {
    if (at.blade == blade) return;
    const Pairs pairs{blades_};
    limit_at_switch(index_of(at), builder);
    builder.add(
        way(green_, index_of(at) / blades_ * pairs.count() + pairs.index(at.blade, blade), at.blade < blade));
    at.blade = blade;
  }

  void change_chassis(Router& at, std::uint32_t chassis, RouteBuilder& builder) const {
    if (at.chassis == chassis) return;
    const Pairs pairs{chassis_};
    const std::uint64_t bundle = at.group * pairs.count() + pairs.index(at.chassis, chassis);
    limit_at_switch(index_of(at), builder);
    builder.add(way(black_, bundle * blades_ + at.blade, at.chassis < chassis));
    at.chassis = chassis;
  }

  static Hop way(const Cables& cables, std::uint64_t cable, bool rising) {
    const auto index = static_cast<std::uint32_t>(cable);
    return rising ? cables.up(index) : cables.down(index);
  }

  std::string describe_local(std::uint32_t cable) const {
    return fmt::format("from_router_{}_to_node_{}", cable / nodes_, cable % nodes_);
  }

  std::string describe_green(std::uint32_t cable) const {
    const Pairs pairs{blades_};
    const auto [low, high] = pairs.at(cable % pairs.count());
    return fmt::format("in_chassis_{}_between_routers_{}_and_{}", cable / pairs.count() % chassis_, low, high);
  }

  std::string describe_black(std::uint32_t cable) const {
    const Pairs pairs{chassis_};
    const auto [low, high] = pairs.at(cable / blades_ % pairs.count());
    return fmt::format("in_group_{}_between_chassis_{}_and_{}_blade_{}", cable / blades_ / pairs.count(), low,
                       high, cable % blades_);
  }

  std::string describe_blue(std::uint32_t cable) const {
    const auto [low, high] = Pairs{groups_}.at(cable);
    return fmt::format("between_group_{}_and_{}_routers_{}_and_{}", low, high, index_of(gateway(low, high)),
                       index_of(gateway(high, low)));
  }

  std::uint32_t groups_;
  std::uint32_t chassis_;  ///< In each group.
  std::uint32_t blades_;   ///< In each chassis.
  std::uint32_t nodes_;    ///< On each blade.
  Cables local_;
  Cables green_;
  Cables black_;
  Cables blue_;
};

}  // namespace

std::unique_ptr<Cluster> make_dragonfly(const ClusterPlan& plan, LinkTable& links) {
  const auto lists = plan.parameter_lists();
  const auto sizes = {2U, 2U, 2U, 1U};
  if (!std::ranges::equal(lists, sizes, {}, std::ranges::size)) {
    plan.reject_parameters(R"("GROUPS,CABLES;CHASSIS,CABLES;BLADES,CABLES;NODES")");
  }
  return std::make_unique<Dragonfly>(plan, lists, links);
}

}  // namespace amphi::sim
