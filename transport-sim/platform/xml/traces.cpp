// Reads the tags <trace> and <trace_connect>, which give profiles to hosts and links.
#include <fmt/format.h>

#include <array>

#include "transport-sim/platform/xml/draft.hpp"

namespace amphi::sim {
namespace {

/// What a trace can drive: a profile of a machine, or else one of a link.
struct TraceKind {
  std::string_view name;
  Profile::Of subject;
  std::shared_ptr<const Profile> Machine::* of_machine;
  std::shared_ptr<const Profile> VaryingLink::* of_link;
};

constexpr std::array trace_kinds = {
    TraceKind{"SPEED", Profile::Of::speed, &Machine::speed_profile, nullptr},
    TraceKind{"POWER", Profile::Of::speed, &Machine::speed_profile, nullptr},
    TraceKind{"HOST_AVAIL", Profile::Of::state, &Machine::state_profile, nullptr},
    TraceKind{"BANDWIDTH", Profile::Of::bandwidth, nullptr, &VaryingLink::bandwidth_profile},
    TraceKind{"LATENCY", Profile::Of::latency, nullptr, &VaryingLink::latency_profile},
    TraceKind{"LINK_AVAIL", Profile::Of::state, nullptr, &VaryingLink::state_profile},
};

}  // namespace

void read_trace(const Tag& tag, Zone& /*zone*/, Draft& draft) { draft.files.add_trace(tag); }

void read_trace_connect(const Tag& tag, Zone& /*zone*/, Draft& draft) {
  const TraceKind& kind = tag.choose("kind", trace_kinds, "HOST_AVAIL");
  const std::shared_ptr<const Profile> profile = draft.files.trace(tag, kind.subject);
  if (kind.of_link != nullptr) {
    for (const Hop& way : draft.link(tag, "element", tag)) draft.links.vary(way).*kind.of_link = profile;
    return;
  }
  const std::string_view name = tag.require("element");
  const std::optional<HostId> host = draft.hosts.find(name);
  if (!host) {
    tag.fail(fmt::format("a {} trace needs a host, and {} is not one{}", kind.name, detail::in_quotes(name),
                         detail::suggestion(name, draft.hosts.sample_names())));
  }
  draft.hosts.own_machine(*host).*kind.of_machine = profile;
}

}  // namespace amphi::sim
