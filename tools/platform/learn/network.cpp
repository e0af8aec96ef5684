// Puts the routes of a learned network together from their legs, and writes those legs as a platform.
#include "tools/platform/learn/network.hpp"

#include <charconv>

#include "tools/platform/common/unique_names.hpp"
#include "tools/platform/learn/progress.hpp"

namespace amphi::tools {
namespace {

Path with_backbone(const LearnedNetwork& network, sim::LinkId link) {
  return network.backbone ? Path{link, *network.backbone} : Path{link};
}

/// From the exit of a cluster to the router of its site.
Path cluster_leg(const LearnedNetwork& network, std::uint32_t cluster) {
  const sim::LinkId link = network.cluster_links[cluster].out;
  return network.site_limiters.empty() ? with_backbone(network, link) : Path{link};
}

/// From the router of a site to that of the world.
Path site_leg(const LearnedNetwork& network, std::uint32_t site) {
  return with_backbone(network, network.site_limiters[site].out);
}

/// From the exit of one cluster to the entrance of the other.
Path pair_leg(const LearnedNetwork& network, std::size_t pair) {
  const std::uint32_t from = network.log.clusters[network.pairs[pair].from].group;
  const std::uint32_t to = network.log.clusters[network.pairs[pair].to].group;
  if (from == to && !network.site_limiters.empty()) return {network.pair_links[pair]};
  Path path = with_backbone(network, network.pair_links[pair]);
  if (from != to) {
    path.insert(path.begin(), network.site_limiters[from].out);
    path.push_back(network.site_limiters[to].in);
  }
  return path;
}

class Writer {
 public:
  explicit Writer(const LearnedNetwork& network) : network_(network), log_(network.log) {}

  PlatformBuilder write(double host_speed, detail::Console& console) && {
    for (const TransferLog::Member& host : log_.hosts)
      world_.host({.name = node_names_.claim(host.name), .speed = host_speed});
    for (const LearnedNetwork::Link& link : network_.links) {
      show_progress(console, "writing the platform", links_.size(), network_.links.size());
      add_link(link);
    }
    const std::vector<Ways<std::string>> gates = add_clusters(add_sites());
    for (std::uint32_t host = 0; host < log_.hosts.size(); ++host) {
      const auto& [name, cluster] = log_.hosts[host];
      add_route(name, gates[cluster].out, {network_.host_limiters[host].out});
      add_route(gates[cluster].in, name, {network_.host_limiters[host].in});
    }
    for (std::size_t pair = 0; pair < network_.pairs.size(); ++pair)
      add_route(gates[network_.pairs[pair].from].out, gates[network_.pairs[pair].to].in,
                pair_leg(network_, pair));
    return std::move(world_);
  }

 private:
  /// Returns their routers.
  std::vector<std::string> add_sites() {
    std::vector<std::string> routers;
    routers.reserve(log_.sites.size());
    for (const std::string& site : log_.sites) routers.push_back(add_router(site + " router"));
    if (routers.size() == 1) return routers;
    const std::string hub = add_router("world router");
    for (std::uint32_t site = 0; site < routers.size(); ++site) {
      add_route(routers[site], hub, site_leg(network_, site));
      add_route(hub, routers[site], {network_.site_limiters[site].in});
    }
    return routers;
  }

  /// Returns their exits and entrances.
  std::vector<Ways<std::string>> add_clusters(const std::vector<std::string>& routers) {
    std::vector<Ways<std::string>> gates;
    for (std::uint32_t cluster = 0; cluster < log_.clusters.size(); ++cluster) {
      const auto& [name, site] = log_.clusters[cluster];
      gates.push_back({add_router(name + " exit"), add_router(name + " entrance")});
      add_route(gates.back().out, routers[site], cluster_leg(network_, cluster));
      add_route(routers[site], gates.back().in, {network_.cluster_links[cluster].in});
    }
    return gates;
  }

  void add_link(const LearnedNetwork::Link& link) {
    using Sharing = PlatformBuilder::Sharing;
    links_.push_back(link_names_.claim(fmt::format("{}{}{}", link.name[0], link.name[1], link.name[2])));
    world_.link({links_.back(), link.bandwidth, shortened(link.latency),
                 link.is_shared ? Sharing::shared : Sharing::fat_pipe});
  }

  std::string add_router(const std::string& wanted) {
    std::string name = node_names_.claim(wanted);
    world_.router({name});
    return name;
  }

  void add_route(const std::string& from, const std::string& to, const Path& path) {
    PlatformBuilder::Route route{.from = from, .to = to, .both_ways = false};
    for (const sim::LinkId link : path) route.links.push_back(links_[link]);
    world_.route(std::move(route));
  }

  const LearnedNetwork& network_;
  const TransferLog& log_;
  PlatformBuilder world_{"learned from a log"};
  UniqueNames node_names_;
  UniqueNames link_names_;
  std::vector<std::string> links_;
};

}  // namespace

Path LearnedNetwork::route(std::uint32_t from, std::uint32_t to) const {
  Path path{host_limiters[from].out};
  const auto follow = [&](const Path& leg) { path.insert(path.end(), leg.begin(), leg.end()); };
  if (const auto pair = find_pair(pairs, log.cluster_of(from), log.cluster_of(to))) {
    follow(pair_leg(*this, *pair));
  } else {
    follow(cluster_leg(*this, log.cluster_of(from)));
    if (log.site_of(from) != log.site_of(to)) {
      follow(site_leg(*this, log.site_of(from)));
      path.push_back(site_limiters[log.site_of(to)].in);
    }
    path.push_back(cluster_links[log.cluster_of(to)].in);
  }
  path.push_back(host_limiters[to].in);
  return path;
}

PlatformBuilder LearnedNetwork::platform(double host_speed, detail::Console& console) const {
  return Writer(*this).write(host_speed, console);
}

double shortened(double value) {
  const std::string text = fmt::format("{:.9g}", value);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

}  // namespace amphi::tools
