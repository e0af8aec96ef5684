#include <algorithm>
#include <map>
#include <numeric>

#include "map/layout.hpp"
#include "map/methods.hpp"
#include "map/trial.hpp"

namespace mapping {
namespace {

using Room = Trial::Room;

/// Flows that get less than this part of their demand are held up by something. Real TCP loses some of the rest
/// whenever data and acknowledgements meet.
constexpr double held_up = 0.75;
/// The simulator also charges a flow's acknowledgements to a link that carries both directions.
constexpr double with_acknowledgements = 1.05;

/// Gives the links of a layout their bandwidths, by experiment.
class Gauge {
 public:
  Gauge(Graph& graph, const Survey& survey) : graph_(graph), survey_(survey), crossing_(graph.links.size()) {
    for (Link& link : graph.links) link.bandwidth = 0;
    for (const Flow flow : widest_flows_first()) {
      for (const LinkId id : graph.route(flow)) {
        Link& link = graph.links[id];
        link.bandwidth = std::max(link.bandwidth, survey.bandwidth(flow));
        crossing_[id].push_back(flow);
        if (link.to >= graph.hosts()) passing_[link.to].push_back(flow);
      }
    }
  }

  /// Hosts' own cables have the lowest numbers, so each trial knows what can be fed into it.
  void measure() {
    for (LinkId link = 0; link < crossing_.size(); ++link) widen(link);
    for (LinkId link = 0; link < crossing_.size(); link += 2) test_duplex(link);
    for (const auto& [node, flows] : passing_) test_backplane(node, flows);
    for (LinkId link = 0; link < crossing_.size(); ++link) {
      // A link with a single flow shares nothing, and that flow's limit may well be elsewhere.
      if (crossing_[link].size() == 1 && graph_.links[link].kind == Link::Kind::one_way)
        graph_.links[link].bandwidth = unlimited;
    }
  }

 private:
  std::vector<Flow> widest_flows_first() const {
    std::vector<Flow> flows = survey_.flows();
    std::ranges::stable_sort(flows, {}, [&](Flow flow) {
      return std::pair(-std::round(std::log(survey_.bandwidth(flow)) / std::log(same_rate)),
                       graph_.route(flow).size());
    });
    return flows;
  }

  /// Returns the flows' total. Every link is at least as wide as what it was seen to carry.
  double run(const Trial& trial) {
    const std::vector<double> rates = survey_.bandwidths_together(trial.flows());
    std::map<LinkId, double> carried;
    for (std::size_t index = 0; index < rates.size(); ++index) {
      // More than a flow gets alone is a burst, after a loss.
      const double rate = std::min(rates[index], survey_.bandwidth(trial.flows()[index]));
      for (const LinkId link : graph_.route(trial.flows()[index])) carried[link] += rate;
    }
    for (const auto& [id, rate] : carried) {
      Link& link = graph_.links[id];
      if (rate > link.bandwidth * same_rate) link.bandwidth = rate;
    }
    return std::accumulate(rates.begin(), rates.end(), 0.0);
  }

  /// Offers the link twice what it is known to carry, until it carries no more.
  void widen(LinkId link) {
    for (double known = 0; graph_.links[link].bandwidth > known;) {
      known = graph_.links[link].bandwidth;
      Trial trial(graph_, survey_);
      trial.aim_at(link, 2).fill(crossing_[link], Room::enough).fill(crossing_[link], Room::half);
      if (trial.demand() > known * same_rate) run(trial);
    }
  }

  /// What the flows get in all, if they are held up at no less than `floor`, which has been seen to pass.
  std::optional<double> joint_limit(const Trial& trial, double floor) {
    const double enough = trial.demand() * held_up;
    if (enough <= floor) return std::nullopt;
    double total = run(trial);
    if (total < enough) total = std::max(total, run(trial));  // It may have been bad luck.
    return total < enough && total > floor * 0.9 ? std::optional(std::max(total, floor)) : std::nullopt;
  }

  void test_duplex(LinkId link) {
    const LinkId back = opposite(link);
    const auto [narrower, wider] = std::minmax({graph_.links[link].bandwidth, graph_.links[back].bandwidth});
    if (narrower < wider * held_up) return;
    Trial trial(graph_, survey_);
    trial.aim_at(link, 1);
    for (const Room room : {Room::one_way_only, Room::enough})
      trial.fill(crossing_[link], room).fill(crossing_[back], room);
    const std::optional<double> limit = joint_limit(trial, wider);
    if (!limit || *limit > wider * same_rate * same_rate) return;
    graph_.links[link].kind = Link::Kind::half_duplex;
    graph_.links[link].bandwidth = wider * with_acknowledgements;
    for (const Flow flow : crossing_[back]) std::ranges::replace(graph_.route(flow), back, link);
  }

  void test_backplane(Node node, const std::vector<Flow>& flows) {
    double widest_port = 0;
    for (const Link& link : graph_.links) {
      if (link.from == node || link.to == node) widest_port = std::max(widest_port, link.bandwidth);
    }
    const std::optional<double> limit =
        joint_limit(Trial(graph_, survey_).fill(flows, Room::enough), widest_port);
    if (!limit) return;
    for (const Flow flow : flows) graph_.route(flow).push_back(graph_.links.size());
    graph_.links.push_back({node, node, *limit * with_acknowledgements, 0, Link::Kind::backplane});
  }

  Graph& graph_;
  const Survey& survey_;
  Table<Flow> crossing_;                       ///< By link.
  std::map<Node, std::vector<Flow>> passing_;  ///< By switch.
};

/// A flow that is slower than its route gets a link of its own.
void add_own_limits(Graph& graph, const Survey& survey) {
  for (const Flow flow : survey.flows()) {
    Route& route = graph.route(flow);
    const auto leaves_it_more = [&](LinkId id) {
      const Link& link = graph.links[id];
      const double load =
          survey.bandwidth(flow) * (link.kind == Link::Kind::one_way ? 1 : with_acknowledgements);
      return link.bandwidth > load * same_rate;
    };
    if (!std::ranges::all_of(route, leaves_it_more)) continue;
    route.push_back(graph.links.size());
    graph.links.push_back({flow.from, flow.to, survey.bandwidth(flow), 0, Link::Kind::own});
  }
}

}  // namespace

Graph switches(const Survey& survey) {
  Graph graph = layout_from_latencies(survey);
  Gauge(graph, survey).measure();
  add_own_limits(graph, survey);
  return graph;
}

}  // namespace mapping
