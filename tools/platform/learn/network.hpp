// The network that is learnt from a log, as numbered links. It knows each route without a search.
//
// Each cluster has an exit and an entrance, and each pair of clusters in the log has a link from the one to the
// other. Other pairs meet at a router of their site or of the world, which is a longer path. A path through a
// third host is longer still, so the routing of the written platform finds the same routes as `route` does.
#pragma once

#include <amphi/platform_builder.hpp>

#include <array>

#include "tools/platform/learn/pairs.hpp"
#include "transport-sim/platform/elements/route.hpp"

namespace amphi::tools {

/// One value for what leaves a host, cluster or site, and one for what enters it.
template <class Value>
struct Ways {
  Value out{};
  Value in{};
};

using Path = std::vector<sim::LinkId>;

struct LearnedNetwork {
  struct Link {
    using Name = std::array<std::string_view, 3>;  ///< In parts, since most networks are never written.

    Name name;
    double bandwidth;
    double latency;
    bool is_shared;
  };

  LearnedNetwork(const TransferLog& grouped, const LoggedPairs& logged) : log(grouped), pairs(logged) {}

  /// From one host of the log to another.
  Path route(std::uint32_t from, std::uint32_t to) const;
  PlatformBuilder platform(double host_speed, detail::Console& console) const;

  const TransferLog& log;
  const LoggedPairs& pairs;

  std::vector<Link> links;
  std::vector<sim::LinkId> pair_links;
  std::vector<Ways<sim::LinkId>> host_limiters;
  std::vector<Ways<sim::LinkId>> cluster_links;  ///< For the pairs that the log lacks.
  std::vector<Ways<sim::LinkId>> site_limiters;  ///< None if there is only one site.
  std::optional<sim::LinkId> backbone;
};

/// To nine digits, which hides the rounding of sums.
double shortened(double value);

}  // namespace amphi::tools
