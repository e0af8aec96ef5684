// Gives each pair of clusters, each host and each site its links, with bandwidths from the transfers they
// carried.
#include "tools/platform/learn/layout.hpp"

#include <algorithm>

namespace amphi::tools {
namespace {

using LogEntries = std::vector<TransferLog::Entry>;

void append(LogEntries& to, const LogEntries& entries) { to.insert(to.end(), entries.begin(), entries.end()); }

class Planner {
 public:
  Planner(const TransferLog& log, const LoggedPairs& pairs, const Estimator& estimator, const Layout& layout)
      : log_(log), pairs_(pairs), estimator_(estimator), layout_(layout), network_(log, pairs) {}

  LearnedNetwork build() && {
    add_pairs_with_rates();
    add_sites();
    add_clusters();
    add_hosts();
    add_pairs_without_rates();
    return std::move(network_);
  }

 private:
  using Capacity = std::optional<double>;
  using Name = LearnedNetwork::Link::Name;

  bool is_shared() const { return layout_.links != Layout::Links::mean_pipes; }
  double bandwidth_of(sim::LinkId link) const { return network_.links[link].bandwidth; }

  void add_pairs_with_rates() {
    network_.pair_links.resize(pairs_.size());
    for (std::size_t pair = 0; pair < pairs_.size(); ++pair) {
      const std::optional<Estimator::Rates>& rates = pairs_[pair].rates;
      if (!rates) continue;
      add_pair(pair, is_shared() ? rates->highest_corrected : rates->mean);
      widest_ = std::max(widest_, bandwidth_of(network_.pair_links[pair]));
    }
  }

  /// A pair that has only small transfers is as fast as one that the log lacks.
  void add_pairs_without_rates() {
    for (std::size_t pair = 0; pair < pairs_.size(); ++pair) {
      if (pairs_[pair].rates) continue;
      add_pair(pair, std::min(bandwidth_of(network_.cluster_links[pairs_[pair].from].out),
                              bandwidth_of(network_.cluster_links[pairs_[pair].to].in)));
    }
  }

  void add_pair(std::size_t index, double bandwidth) {
    const LoggedPair& pair = pairs_[index];
    const Name name{log_.clusters[pair.from].name, " to ", log_.clusters[pair.to].name};
    network_.pair_links[index] = add_link(name, bandwidth, pair.latency, is_shared());
  }

  void add_sites() {
    const bool has_sites = log_.sites.size() > 1;
    std::vector<Ways<LogEntries>> traffic(has_sites ? log_.sites.size() : 0);
    LogEntries crossing;
    for (const LoggedPair& pair : pairs_) {
      const std::uint32_t from = log_.clusters[pair.from].group;
      const std::uint32_t to = log_.clusters[pair.to].group;
      if (layout_.has_backbone && (from != to || !has_sites)) append(crossing, pair.entries);
      if (from == to) continue;
      append(traffic[from].out, pair.entries);
      append(traffic[to].in, pair.entries);
    }
    if (layout_.has_backbone) network_.backbone = add_limiter({"backbone"}, capacity(crossing));
    for (std::size_t site = 0; site < traffic.size(); ++site)
      network_.site_limiters.push_back(add_limiters(log_.sites[site], capacities(traffic[site])));
  }

  /// A pair that the log lacks gets the medians of the other pairs of its two clusters.
  void add_clusters() {
    std::vector<Ways<std::vector<double>>> bandwidths(log_.clusters.size());
    std::vector<std::vector<double>> latencies(log_.clusters.size());
    std::vector<double> all;
    for (std::size_t index = 0; index < pairs_.size(); ++index) {
      const LoggedPair& pair = pairs_[index];
      for (const std::uint32_t end : {pair.from, pair.to}) latencies[end].push_back(pair.latency);
      if (!pair.rates) continue;
      for (auto* values : {&bandwidths[pair.from].out, &bandwidths[pair.to].in, &all})
        values->push_back(bandwidth_of(network_.pair_links[index]));
    }
    const double usual = median_or(all, 0);
    for (std::uint32_t cluster = 0; cluster < log_.clusters.size(); ++cluster) {
      const std::string& name = log_.clusters[cluster].name;
      const auto& [out, in] = bandwidths[cluster];
      const double latency = median_or(latencies[cluster], 0) / 2;
      network_.cluster_links.push_back(
          {add_link({name, " to others"}, median_or(out, median_or(in, usual)), latency, false),
           add_link({"others to ", name}, median_or(in, median_or(out, usual)), latency, false)});
    }
  }

  /// The hosts of a cluster are taken to be alike, so one that is seldom in the log is not made slow.
  void add_hosts() {
    std::vector<Ways<LogEntries>> traffic(log_.hosts.size());
    for (const LoggedPair& pair : pairs_) {
      for (const TransferLog::Entry& entry : pair.entries) {
        traffic[entry.from].out.push_back(entry);
        traffic[entry.to].in.push_back(entry);
      }
    }
    std::vector<Ways<Capacity>> best(log_.clusters.size());
    for (std::uint32_t host = 0; host < log_.hosts.size(); ++host) {
      const auto [out, in] = capacities(traffic[host]);
      Ways<Capacity>& known = best[log_.cluster_of(host)];
      known = {std::max(known.out, out), std::max(known.in, in)};
    }
    for (const auto& [name, cluster] : log_.hosts)
      network_.host_limiters.push_back(add_limiters(name, best[cluster]));
  }

  Capacity capacity(const LogEntries& entries) const {
    const auto rates = is_shared() ? estimator_.rates(entries) : std::nullopt;
    if (!rates) return std::nullopt;
    return layout_.links == Layout::Links::for_fitting ? rates->highest : rates->highest_corrected;
  }

  Ways<Capacity> capacities(const Ways<LogEntries>& traffic) const {
    return {capacity(traffic.out), capacity(traffic.in)};
  }

  Ways<sim::LinkId> add_limiters(std::string_view owner, const Ways<Capacity>& capacity) {
    if (!layout_.is_half_duplex)
      return {add_limiter({owner, " out"}, capacity.out), add_limiter({owner, " in"}, capacity.in)};
    const sim::LinkId both = add_limiter({owner, " in and out"}, std::max(capacity.out, capacity.in));
    return {both, both};
  }

  /// Where no capacity is known, the link is a fat pipe that limits nothing.
  sim::LinkId add_limiter(const Name& name, Capacity capacity) {
    return add_link(name, capacity.value_or(widest_), 0, capacity.has_value());
  }

  sim::LinkId add_link(const Name& name, double estimate, double latency, bool is_shared) {
    const auto link = static_cast<sim::LinkId>(network_.links.size());
    const bool is_given = link < layout_.bandwidths.size() && layout_.bandwidths[link] > 0;
    network_.links.push_back(
        {name, shortened(is_given ? layout_.bandwidths[link] : estimate), latency, is_shared});
    return link;
  }

  const TransferLog& log_;
  const LoggedPairs& pairs_;
  const Estimator& estimator_;
  const Layout& layout_;

  LearnedNetwork network_;
  double widest_ = 0;
};

}  // namespace

LearnedNetwork lay_out(const TransferLog& log, const LoggedPairs& pairs, const Estimator& estimator,
                       const Layout& layout) {
  return Planner(log, pairs, estimator, layout).build();
}

}  // namespace amphi::tools
