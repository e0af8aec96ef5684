// Reads the tags <cluster> and <cabinet>.
#include <fmt/format.h>

#include "transport-sim/platform/routing/star.hpp"
#include "transport-sim/platform/topology/kinds.hpp"
#include "transport-sim/platform/xml/draft.hpp"

namespace amphi::sim {
namespace {

using detail::Dimension;

std::shared_ptr<const NumberedNames> read_host_names(const Tag& tag) {
  return std::make_shared<NumberedNames>(NumberedNames{
      tag.name("prefix", ""), Radical(tag.require("radical"), tag.place()), tag.name("suffix", "")});
}

CableKind read_cable(const Tag& tag, std::string_view bandwidth, std::string_view latency, Sharing sharing) {
  return {tag.positive(bandwidth, Dimension::bytes_per_second),
          tag.quantity_or_zero(latency, Dimension::seconds), sharing};
}

/// Zeros mean that the cluster has no such link.
std::optional<CableKind> read_optional_cable(const Tag& tag, std::string_view bandwidth,
                                             std::string_view latency, Sharing sharing) {
  const bool absent = tag.quantity_or_zero(bandwidth, Dimension::bytes_per_second) == 0 &&
                      tag.quantity_or_zero(latency, Dimension::seconds) == 0;
  return absent ? std::nullopt : std::optional(read_cable(tag, bandwidth, latency, sharing));
}

ClusterPlan read_plan(const Tag& tag, Zone& parent) {
  ClusterPlan plan;
  plan.site = {tag.name("id"), tag.place(), &parent};
  plan.hosts = read_host_names(tag);
  plan.parameters = tag.find("topo_parameters").value_or("");
  plan.cable = read_cable(tag, "bw", "lat", read_sharing(tag, "sharing_policy", "SPLITDUPLEX"));
  plan.backbone = read_optional_cable(tag, "bb_bw", "bb_lat", read_sharing(tag, "bb_sharing_policy", "SHARED"));
  if (plan.backbone && plan.backbone->sharing == Sharing::duplex) {
    tag.fail("a backbone has no directions; make bb_sharing_policy SHARED or FATPIPE");
  }
  plan.loopback = read_optional_cable(tag, "loopback_bw", "loopback_lat", Sharing::fat_pipe);
  if (const double limit = tag.quantity_or_zero("limiter_link", Dimension::bytes_per_second); limit > 0) {
    plan.limiter = CableKind{limit};
  }
  return plan;
}

}  // namespace

void read_cluster(const Tag& tag, Zone& zone, Draft& draft) {
  const ClusterPlan plan = read_plan(tag, zone);
  std::unique_ptr<Cluster> made = tag.choose("topology", topology_kinds, "FLAT").make(plan, draft.links);
  const Member count = made->host_count();
  if (plan.backbone && !made->has_backbone())
    tag.warn("only a flat cluster has a backbone, so bb_bw is ignored");
  if (count < plan.hosts->radical.size()) {
    tag.warn(fmt::format("the topology of cluster {} has room for only the first {} hosts of its radical",
                         detail::in_quotes(plan.site.name), count));
  }
  Zone& cluster = draft.add_zone(std::move(made));
  draft.hosts.add(plan.hosts, count, read_machine(tag, draft), cluster.add_members(MemberKind::host, count),
                  tag.place());
  const std::string usual_router = plan.hosts->prefix + plan.site.name + "_router" + plan.hosts->suffix;
  draft.add_router(tag.find("router_id") ? tag.name("router_id") : usual_router, cluster, tag);
}

void read_cabinet(const Tag& tag, Zone& zone, Draft& draft) {
  StarZone& star = star_around(tag, zone);
  const std::shared_ptr<const NumberedNames> hosts = read_host_names(tag);
  const Member count = hosts->radical.size();
  const Point first = zone.add_members(MemberKind::host, count);
  draft.hosts.add(hosts, count, read_machine(tag, draft), first, tag.place());

  const auto rest = [hosts](Member rank) { return hosts->name(rank); };
  const auto guess = [hosts](std::uint32_t number) { return hosts->radical.rank(number).value_or(0); };
  const Cables cables = draft.links.add({"link_", rest, guess}, count,
                                        read_cable(tag, "bw", "lat", Sharing::duplex), tag.place());
  star.add_spokes(first.member, {cables.up(0), cables.down(0), cables.links_each});
}

}  // namespace amphi::sim
