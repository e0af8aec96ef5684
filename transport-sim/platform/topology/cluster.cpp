// Parses a cluster's topology parameters, and adds the cables and limiters that every topology has.
#include "transport-sim/platform/topology/cluster.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/support/text.hpp"
#include "transport-sim/platform/elements/limits.hpp"

namespace amphi::sim {

std::vector<std::vector<std::uint32_t>> ClusterPlan::parameter_lists() const {
  std::vector<std::vector<std::uint32_t>> lists;
  for (const std::string_view list : detail::split(parameters, ";")) {
    lists.emplace_back();
    for (const std::string_view word : detail::split(list, ",")) {
      lists.back().push_back(parse_whole(word).value_or(0));
      if (lists.back().back() == 0) return {};
    }
    if (lists.back().empty()) return {};
    if (lists.back().size() > limits::max_topology_levels) {
      site.place.fail(fmt::format("topo_parameters is over the limit of {} dimensions or levels",
                                  limits::max_topology_levels));
    }
  }
  return lists;
}

void ClusterPlan::reject_parameters(std::string_view expected_form) const {
  site.place.fail(fmt::format("topo_parameters {} should be positive whole numbers in the form {}",
                              detail::in_quotes(parameters), expected_form));
}

Member ClusterPlan::hosts_for(const std::vector<std::uint32_t>& factors) const {
  const std::uint64_t count = std::accumulate(factors.begin(), factors.end(), std::uint64_t{1}, capped_product);
  if (count > hosts->radical.size()) {
    site.place.fail(fmt::format(
        "topo_parameters {} needs {} hosts, and radical names only {}", detail::in_quotes(parameters),
        count > limits::max_hosts ? "too many" : std::to_string(count), hosts->radical.size()));
  }
  return static_cast<Member>(count);
}

std::uint64_t capped_product(std::uint64_t a, std::uint64_t b) {
  constexpr std::uint64_t cap = std::uint64_t{1} << 48;
  return b != 0 && a > cap / b ? cap : a * b;
}

Cluster::Cluster(const ClusterPlan& plan, Member host_count, Label of_limiters, LinkTable& links)
    : Zone(plan.site), host_count_(host_count) {
  if (plan.loopback) loopbacks_ = add_host_cables(plan, *plan.loopback, Label::radical, "_loopback", links);
  if (plan.limiter) host_limiters_ = add_host_cables(plan, *plan.limiter, of_limiters, "_limiter", links);
}

Cables Cluster::add_host_cables(const ClusterPlan& plan, CableKind kind, Label label, const char* suffix,
                                LinkTable& links) const {
  const auto hosts = label == Label::radical ? plan.hosts : nullptr;
  const auto rest = [=](Member rank) {
    return std::to_string(hosts ? hosts->radical.number(rank) : rank) + suffix;
  };
  const auto guess = [=](std::uint32_t number) {
    return hosts ? hosts->radical.rank(number).value_or(0) : number;
  };
  return links.add({name() + "_link_", rest, guess}, host_count_, kind, place());
}

void Cluster::add_switch_limiters(const ClusterPlan& plan, std::uint64_t switch_count, LinkTable& links) {
  if (!plan.limiter) return;
  const auto rest = [this](std::uint32_t index) { return std::to_string(switch_label(index)) + "_limiter"; };
  const auto guess = [this](std::uint32_t label) { return switch_label(0) - label; };
  switch_limiters_ = links.add({name() + "_link_", rest, guess}, switch_count, *plan.limiter, place());
}

bool Cluster::cross(const Crossing& crossing, RouteBuilder& builder) const {
  const Member router = host_count_;
  if (crossing.to == router) {
    join_to_router(crossing.from, builder);
  } else if (crossing.from == router) {
    join_from_router(crossing.to, builder);
  } else if (crossing.from == crossing.to && loopbacks_) {
    builder.add(loopbacks_->up(crossing.from));
  } else {
    join_hosts(crossing.from, crossing.to, builder);
  }
  return true;
}

}  // namespace amphi::sim
