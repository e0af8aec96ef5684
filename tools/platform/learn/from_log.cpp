// Each cluster has an exit and an entrance, and each pair of clusters in the log has a link from the one to the
// other. Other pairs meet at a router of their site or of the world, which is a longer path. A path through a
// third host is longer still, so the routing never takes it.
#include "tools/platform/learn/from_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "core/input/units.hpp"
#include "tools/platform/unique_names.hpp"

namespace amphi::tools {
namespace {

using LogEntries = std::vector<TransferLog::Entry>;
using Sharing = PlatformBuilder::Sharing;

/// One value for what leaves a host, cluster or site, and one for what enters it.
template <class Value>
struct Ways {
  Value out{};
  Value in{};
};

double median_or(std::vector<double> values, double fallback) {
  if (values.empty()) return fallback;
  std::ranges::sort(values);
  return values[values.size() / 2];
}

class Learner {
 public:
  Learner(const TransferLog& log, LearningMethod method)
      : log_(log), estimator_(method, log.entries), has_limiters_(method == LearningMethod::maximum) {
    for (const TransferLog::Entry& entry : log.entries)
      pairs_[{log.cluster_of(entry.from), log.cluster_of(entry.to)}].entries.push_back(entry);
    for (auto& [ends, pair] : pairs_) {
      pair.latency = estimator_.latency(pair.entries);
      estimator_.skip_waits(pair.entries, pair.latency);
      pair.bandwidth = estimator_.bandwidth(pair.entries);
      widest_ = std::max(widest_, pair.bandwidth.value_or(0));
    }
  }

  PlatformBuilder build(double host_speed) && {
    for (const TransferLog::Member& host : log_.hosts)
      world_.host({.name = nodes_.claim(host.name), .speed = host_speed});
    add_sites();
    add_clusters();
    add_hosts();
    add_pairs();
    return std::move(world_);
  }

 private:
  struct Pair {
    LogEntries entries;  ///< From when their data starts.
    double latency = 0;
    std::optional<double> bandwidth;
  };
  struct Site {
    std::string router;
    Ways<std::string> limiters;
  };
  struct Cluster {
    Ways<std::string> gates;
    Ways<double> bandwidth;  ///< Of its pairs that the log says nothing about.
  };

  void add_sites() {
    std::vector<Ways<LogEntries>> traffic(log_.sites.size());
    for (const auto& [ends, pair] : pairs_) {
      const std::uint32_t from = log_.clusters[ends.first].group;
      const std::uint32_t to = log_.clusters[ends.second].group;
      if (from == to) continue;
      for (LogEntries* entries : {&traffic[from].out, &traffic[to].in})
        entries->insert(entries->end(), pair.entries.begin(), pair.entries.end());
    }
    const std::string hub = add_router("world router");
    for (std::uint32_t site = 0; site < log_.sites.size(); ++site) {
      sites_.push_back({add_router(log_.sites[site] + " router")});
      if (log_.sites.size() == 1) return;
      Site& added = sites_.back();
      added.limiters = add_limiters(log_.sites[site], capacities(traffic[site]));
      add_route(added.router, hub, {added.limiters.out});
      add_route(hub, added.router, {added.limiters.in});
    }
  }

  /// A pair that the log lacks gets the medians of the other pairs of its two clusters.
  void add_clusters() {
    std::vector<Ways<std::vector<double>>> bandwidths(log_.clusters.size());
    std::vector<std::vector<double>> latencies(log_.clusters.size());
    std::vector<double> all;
    for (const auto& [ends, pair] : pairs_) {
      for (const std::uint32_t end : {ends.first, ends.second}) latencies[end].push_back(pair.latency);
      if (!pair.bandwidth) continue;
      for (auto* values : {&bandwidths[ends.first].out, &bandwidths[ends.second].in, &all})
        values->push_back(*pair.bandwidth);
    }
    const double usual = median_or(all, 0);
    for (std::uint32_t cluster = 0; cluster < log_.clusters.size(); ++cluster) {
      const auto& [name, site] = log_.clusters[cluster];
      const auto& [out, in] = bandwidths[cluster];
      const Cluster added{{add_router(name + " exit"), add_router(name + " entrance")},
                          {median_or(out, median_or(in, usual)), median_or(in, median_or(out, usual))}};
      const double latency = median_or(latencies[cluster], 0) / 2;
      add_route(added.gates.out, sites_[site].router,
                {add_link(name + " to others", added.bandwidth.out, latency, Sharing::fat_pipe)});
      add_route(sites_[site].router, added.gates.in,
                {add_link("others to " + name, added.bandwidth.in, latency, Sharing::fat_pipe)});
      clusters_.push_back(added);
    }
  }

  /// The hosts of a cluster are taken to be alike, so one that is seldom in the log is not made slow.
  void add_hosts() {
    std::vector<Ways<LogEntries>> traffic(log_.hosts.size());
    for (const auto& [ends, pair] : pairs_) {
      for (const TransferLog::Entry& entry : pair.entries) {
        traffic[entry.from].out.push_back(entry);
        traffic[entry.to].in.push_back(entry);
      }
    }
    std::vector<Ways<std::optional<double>>> best(log_.clusters.size());
    for (std::uint32_t host = 0; host < log_.hosts.size(); ++host) {
      const auto [out, in] = capacities(traffic[host]);
      auto& known = best[log_.cluster_of(host)];
      known = {std::max(known.out, out), std::max(known.in, in)};
    }
    for (const auto& [name, cluster] : log_.hosts) {
      const Ways<std::string> limiters = add_limiters(name, best[cluster]);
      add_route(name, clusters_[cluster].gates.out, {limiters.out});
      add_route(clusters_[cluster].gates.in, name, {limiters.in});
    }
  }

  void add_pairs() {
    for (const auto& [ends, pair] : pairs_) {
      const auto& [from_name, from_site] = log_.clusters[ends.first];
      const auto& [to_name, to_site] = log_.clusters[ends.second];
      const Cluster& from = clusters_[ends.first];
      const Cluster& to = clusters_[ends.second];
      const double bandwidth = pair.bandwidth.value_or(std::min(from.bandwidth.out, to.bandwidth.in));
      std::vector links{add_link(fmt::format("{} to {}", from_name, to_name), bandwidth, pair.latency,
                                 has_limiters_ ? Sharing::shared : Sharing::fat_pipe)};
      if (from_site != to_site) links = {sites_[from_site].limiters.out, links.front(), sites_[to_site].limiters.in};
      add_route(from.gates.out, to.gates.in, std::move(links));
    }
  }

  Ways<std::optional<double>> capacities(const Ways<LogEntries>& traffic) const {
    if (!has_limiters_) return {};
    return {estimator_.bandwidth(traffic.out), estimator_.bandwidth(traffic.in)};
  }

  /// Where no capacity is known, the link is a fat pipe that limits nothing.
  Ways<std::string> add_limiters(const std::string& owner, const Ways<std::optional<double>>& capacities) {
    const auto add = [&](const char* way, std::optional<double> capacity) {
      return add_link(owner + way, capacity.value_or(widest_), 0, capacity ? Sharing::shared : Sharing::fat_pipe);
    };
    return {add(" out", capacities.out), add(" in", capacities.in)};
  }

  std::string add_link(const std::string& wanted, double bandwidth, double latency, Sharing sharing) {
    const auto shortened = [](double value) { return *detail::parse_number(fmt::format("{:.9g}", value)); };
    std::string name = links_.claim(wanted);
    world_.link({name, shortened(bandwidth), shortened(latency), sharing});
    return name;
  }

  std::string add_router(const std::string& wanted) {
    std::string name = nodes_.claim(wanted);
    world_.router({name});
    return name;
  }

  void add_route(const std::string& from, const std::string& to, std::vector<std::string> links) {
    world_.route({.from = from, .to = to, .links = std::move(links), .both_ways = false});
  }

  const TransferLog& log_;
  Estimator estimator_;
  bool has_limiters_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, Pair> pairs_;
  double widest_ = 0;

  PlatformBuilder world_{"learned from a log"};
  UniqueNames nodes_;
  UniqueNames links_;
  std::vector<Site> sites_;
  std::vector<Cluster> clusters_;
};

}  // namespace

PlatformBuilder learn_platform(const TransferLog& log, LearningMethod method, double host_speed) {
  return Learner(log, method).build(host_speed);
}

}  // namespace amphi::tools
