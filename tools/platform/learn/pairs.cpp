// Estimates the latency of each pair of clusters, and guesses which clusters share a site.
#include "tools/platform/learn/pairs.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "tools/platform/learn/progress.hpp"

namespace amphi::tools {
namespace {

struct RatedPair {
  double rate;
  std::uint32_t from;
  std::uint32_t to;
};

LoggedPairs group_by_pair(const TransferLog& log) {
  const auto ends = [&](const TransferLog::Entry& entry) {
    return std::pair(log.cluster_of(entry.from), log.cluster_of(entry.to));
  };
  std::vector<TransferLog::Entry> entries = log.entries;
  std::ranges::stable_sort(entries, {}, ends);
  LoggedPairs pairs;
  for (const TransferLog::Entry& entry : entries) {
    const auto [from, to] = ends(entry);
    if (pairs.empty() || pairs.back().from != from || pairs.back().to != to)
      pairs.push_back({from, to, {}, 0, {}});
    pairs.back().entries.push_back(entry);
  }
  return pairs;
}

/// The fastest pairs that join all clusters, fastest first.
std::vector<RatedPair> fastest_tree(std::size_t clusters, const LoggedPairs& pairs) {
  std::vector<RatedPair> rated;
  for (const LoggedPair& pair : pairs) {
    if (pair.rates) rated.push_back({pair.rates->highest, pair.from, pair.to});
  }
  std::ranges::stable_sort(rated, std::greater(), &RatedPair::rate);
  boost::disjoint_sets_with_storage<> components(clusters);
  std::vector<RatedPair> tree;
  for (const RatedPair& pair : rated) {
    if (components.find_set(pair.from) == components.find_set(pair.to)) continue;
    components.union_set(pair.from, pair.to);
    tree.push_back(pair);
  }
  return tree;
}

}  // namespace

/// A log shows only round trips, so both directions of a pair get one latency. That is the usual latency of the
/// pairs that show theirs clearly, as far as the pair's own transfers allow.
LoggedPairs split_into_pairs(const TransferLog& log, const Estimator& estimator, detail::Console& console) {
  LoggedPairs pairs = group_by_pair(log);
  std::vector<Estimator::Range> ranges;
  std::vector<double> clear;
  for (const LoggedPair& pair : pairs) {
    show_progress(console, "estimating latencies", ranges.size(), pairs.size());
    Estimator::Range& range = ranges.emplace_back(estimator.latency(pair.entries));
    const std::optional<std::size_t> back = find_pair(pairs, pair.to, pair.from);
    if (back >= ranges.size()) continue;  // The way back is still to come.
    if (back) {
      range.high = std::min(range.high, ranges[*back].high);
      range.low = std::min(std::max(range.low, ranges[*back].low), range.high);
      ranges[*back] = range;
    }
    if (range.low > range.high / 2) clear.push_back(range.high);
  }
  const double usual = median_or(clear, 0);
  for (std::size_t index = 0; index < pairs.size(); ++index) {
    const auto [low, high] = ranges[index];
    LoggedPair& pair = pairs[index];
    pair.latency = low > high / 2 ? high : std::clamp(usual, low, high);
    estimator.skip_waits(pair.entries, pair.latency);
    pair.rates = estimator.rates(pair.entries);
  }
  return pairs;
}

std::optional<std::size_t> find_pair(const LoggedPairs& pairs, std::uint32_t from, std::uint32_t to) {
  const auto ends = [](const LoggedPair& pair) { return std::pair(pair.from, pair.to); };
  const auto found = std::ranges::lower_bound(pairs, std::pair(from, to), {}, ends);
  if (found == pairs.end() || ends(*found) != std::pair(from, to)) return std::nullopt;
  return static_cast<std::size_t>(found - pairs.begin());
}

std::optional<TransferLog> with_guessed_sites(const TransferLog& log, const LoggedPairs& pairs) {
  if (log.sites.size() > 1) return std::nullopt;
  const std::vector<RatedPair> tree = fastest_tree(log.clusters.size(), pairs);
  std::size_t inside = 0;
  double steepest_drop = 1.5;
  for (std::size_t next = 1; next < tree.size(); ++next) {
    if (const double drop = tree[next - 1].rate / tree[next].rate; drop > steepest_drop) {
      inside = next;
      steepest_drop = drop;
    }
  }
  if (inside == 0) return std::nullopt;

  boost::disjoint_sets_with_storage<> components(log.clusters.size());
  for (const RatedPair& pair : std::span(tree).first(inside)) components.union_set(pair.from, pair.to);
  TransferLog guessed = log;
  guessed.sites.clear();
  std::map<std::size_t, std::uint32_t> sites;
  for (std::size_t cluster = 0; cluster < log.clusters.size(); ++cluster) {
    const auto [site, is_new] = sites.try_emplace(components.find_set(cluster), sites.size());
    if (is_new) guessed.sites.push_back("site of " + log.clusters[cluster].name);
    guessed.clusters[cluster].group = site->second;
  }
  return guessed;
}

}  // namespace amphi::tools
