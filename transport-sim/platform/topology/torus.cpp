// Hosts on a grid that wraps around. A route corrects one dimension after another, the shorter way round.
//
// This is dimension-order routing: see Dally and Towles, "Principles and Practices of Interconnection
// Networks", 2004.
#include <fmt/format.h>

#include "transport-sim/platform/elements/limits.hpp"
#include "transport-sim/platform/topology/kinds.hpp"

namespace amphi::sim {
namespace {

struct Ring {
  std::uint32_t size;
  std::uint32_t stride;  ///< Between the ranks of neighbours.

  std::uint32_t position(Member host) const { return host / stride % size; }
  Member next(Member host) const {
    return position(host) == size - 1 ? host - (size - 1) * stride : host + stride;
  }
  Member previous(Member host) const {
    return position(host) == 0 ? host + (size - 1) * stride : host - stride;
  }

  /// Half way round, routes go forward, except from the middle to 0. This is how SimGrid breaks the tie.
  bool goes_forward(std::uint32_t from, std::uint32_t to) const {
    return (to + size - from) % size <= size / 2 && (to != 0 || from != size / 2);
  }
};

class Torus final : public Cluster {
 public:
  Torus(const ClusterPlan& plan, const std::vector<std::uint32_t>& sizes, LinkTable& links)
      : Cluster(plan, plan.hosts_for(sizes), Label::rank, links) {
    std::uint32_t stride = 1;
    for (const std::uint32_t size : sizes) {
      const Ring ring{size, stride};
      const auto rest = [ring](Member host) { return fmt::format("{}_to_{}", host, ring.next(host)); };
      const CableNames names{name() + "_link_from_", rest, std::identity()};
      dimensions_.push_back({ring, links.add(names, host_count(), plan.cable, place())});
      stride *= size;
    }
  }

 private:
  struct Axis {
    Ring ring;
    Cables to_next;  ///< By the host that they start from.
  };

  void join_hosts(Member from, Member to, RouteBuilder& builder) const override {
    Member at = from;
    for (const auto& [ring, to_next] : dimensions_) {
      const std::uint32_t goal = ring.position(to);
      const bool forward = ring.goes_forward(ring.position(at), goal);
      while (ring.position(at) != goal) {
        const Member neighbour = forward ? ring.next(at) : ring.previous(at);
        limit_at_host(at, builder);
        builder.add(forward ? to_next.up(at) : to_next.down(neighbour));
        at = neighbour;
      }
    }
    limit_at_host(to, builder);
  }

  std::vector<Axis> dimensions_;
};

}  // namespace

std::unique_ptr<Cluster> make_torus(const ClusterPlan& plan, LinkTable& links) {
  const auto lists = plan.parameter_lists();
  if (lists.size() != 1) plan.reject_parameters(R"("X,Y,Z", with a size for each dimension)");
  if (std::ranges::max(lists[0]) > limits::max_ring_hosts) {
    plan.site.place.fail(
        fmt::format("a dimension of this torus is over the limit of {} hosts", limits::max_ring_hosts));
  }
  return std::make_unique<Torus>(plan, lists[0], links);
}

}  // namespace amphi::sim
