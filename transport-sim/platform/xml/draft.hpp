// A platform while it is read, and the readers of its tags.
#pragma once

#include <map>
#include <string>

#include "transport-sim/platform/platform.hpp"
#include "transport-sim/platform/xml/files.hpp"
#include "transport-sim/platform/xml/tag.hpp"

namespace amphi::sim {

struct Draft : PlatformParts {
  Draft(detail::TextFile file, detail::Inputs& inputs) : files(std::move(file), inputs) {}

  Zone& add_zone(std::unique_ptr<Zone> zone);
  Point add_router(const std::string& name, Zone& zone, const Tag& tag);
  /// Throws if a name stands for two hosts or routers.
  void check_names_differ() const;

  /// A host or router.
  std::optional<Point> find_node(std::string_view name) const;
  /// The host or router that an attribute names.
  Point node(const Tag& tag, std::string_view attribute) const;
  /// The host, router or zone that an attribute names. A zone may have the name of a host.
  Point node_or_zone(const Tag& tag, std::string_view attribute, bool prefer_zone) const;
  /// As `LinkTable::find`, but a wrong name is an error, which tells of `user`.
  std::vector<Hop> link(const Tag& holder, std::string_view attribute, const Tag& user) const;

  PlatformFiles files;
  double version = 0;
  std::map<std::string, Zone*, std::less<>> zones_by_name;
  std::map<std::string, Tag> router_tags;
};

/// Reads one tag, which stands in `zone`.
using ReadTag = void(const Tag& tag, Zone& zone, Draft& draft);

ReadTag read_host, read_router, read_peer;            // hosts.cpp
ReadTag read_link, read_backbone, read_host_link;     // links.cpp
ReadTag read_cluster, read_cabinet;                   // clusters.cpp
ReadTag read_route, read_bypass;                      // routes.cpp
ReadTag read_config, read_trace, read_trace_connect;  // settings.cpp, traces.cpp

void warn_of_missing_host_links(const Zone& zone, const Draft& draft, detail::Inputs& inputs);

// What several tags have in common.
class StarZone;
Machine read_machine(const Tag& tag, Draft& draft);
bool read_starts_on(const Tag& tag);
Sharing read_sharing(const Tag& tag, std::string_view attribute, std::string_view fallback);
/// Throws unless `zone`, which holds the tag, has a hub.
StarZone& star_around(const Tag& tag, Zone& zone);

}  // namespace amphi::sim
