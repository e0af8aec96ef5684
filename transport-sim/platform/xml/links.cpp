// Reads the tags <link>, <backbone> and <host_link>.
#include <fmt/format.h>

#include <array>

#include "transport-sim/platform/routing/star.hpp"
#include "transport-sim/platform/xml/draft.hpp"

namespace amphi::sim {
namespace {

Cables declare_link(const Tag& tag, Draft& draft) {
  // The policy is read first, because a Wi-Fi link has a list for its bandwidth.
  const Sharing sharing = read_sharing(tag, "sharing_policy", "SHARED");
  const CableKind kind{tag.positive("bandwidth", detail::Dimension::bytes_per_second),
                       tag.quantity_or_zero("latency", detail::Dimension::seconds), sharing};
  for (const Tag& child : tag.children()) child.ignore_in(tag);
  return draft.links.add(tag.name("id"), kind, tag.place());
}

}  // namespace

Sharing read_sharing(const Tag& tag, std::string_view attribute, std::string_view fallback) {
  using Policy = Option<Sharing>;
  constexpr std::array policies = {Policy{"SHARED", Sharing::shared}, Policy{"SPLITDUPLEX", Sharing::duplex},
                                   Policy{"FULLDUPLEX", Sharing::duplex}, Policy{"FATPIPE", Sharing::fat_pipe}};
  return tag.choose(attribute, policies, fallback).value;
}

StarZone& star_around(const Tag& tag, Zone& zone) {
  auto* star = dynamic_cast<StarZone*>(&zone);
  if (star == nullptr)
    tag.fail(fmt::format("<{}> belongs in a zone with Cluster or Vivaldi routing", tag.kind()));
  return *star;
}

void read_link(const Tag& tag, Zone& /*zone*/, Draft& draft) {
  const Cables cable = declare_link(tag, draft);
  const bool starts_on = read_starts_on(tag);
  const auto bandwidth = draft.files.profile(tag, "bandwidth_file", Profile::Of::bandwidth);
  const auto latency = draft.files.profile(tag, "latency_file", Profile::Of::latency);
  const auto state = draft.files.profile(tag, "state_file", Profile::Of::state);
  if (starts_on && !bandwidth && !latency && !state) return;
  for (const Hop& way : {cable.up(0), cable.down(0)})
    draft.links.vary(way) = {way, starts_on, bandwidth, latency, state};
}

void read_backbone(const Tag& tag, Zone& zone, Draft& draft) {
  const Cables cable = declare_link(tag, draft);
  if (cable.links_each == 2) tag.fail("a backbone has no directions; make it SHARED or FATPIPE");
  if (!star_around(tag, zone).add_backbone(cable.first)) tag.fail("this zone already has a <backbone>");
}

void read_host_link(const Tag& tag, Zone& zone, Draft& draft) {
  StarZone& star = star_around(tag, zone);
  const Point host = draft.node(tag, "id");
  const std::string name = detail::in_quotes(tag.require("id"));
  if (host.zone != &zone) tag.fail(fmt::format("{} is not a member of this zone", name));
  if (!star.add_spokes(host.member,
                       {draft.link(tag, "up", tag).front(), draft.link(tag, "down", tag).back()})) {
    tag.fail(fmt::format("{} already has its links", name));
  }
}

void warn_of_missing_host_links(const Zone& zone, const Draft& draft, detail::Inputs& inputs) {
  const auto* star = dynamic_cast<const StarZone*>(&zone);
  const std::vector<Member> hosts = star != nullptr ? star->hosts_missing_links() : std::vector<Member>();
  if (hosts.empty()) return;
  const std::string first = draft.hosts.name(*draft.hosts.find(Point{&zone, hosts.front()}));
  const std::string others = hosts.size() > 1 ? fmt::format(" or {} more", hosts.size() - 1) : "";
  inputs.warn(zone.place(), fmt::format("there is no <host_link> for host {}{}; such a host is limited only by "
                                        "the links of the hosts that it talks to",
                                        detail::in_quotes(first), others));
}

}  // namespace amphi::sim
