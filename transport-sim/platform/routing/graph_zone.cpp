// Searches for the shortest paths in a zone's graph of routes, and remembers as many as fit.
//
// The search is from Dijkstra, "A Note on Two Problems in Connexion with Graphs", Numerische Mathematik 1959.
// The one from both ends is from Pohl, "Bi-directional Search", Machine Intelligence 6, 1971.
#include "transport-sim/platform/routing/graph_zone.hpp"

#include <algorithm>

#include "transport-sim/platform/elements/limits.hpp"
#include "transport-sim/platform/routing/route_builder.hpp"

namespace amphi::sim {

Zone::AddRouteResult GraphZone::add_route(Member from, Member to, DeclaredRoute&& declared) {
  return routes_.add(from, to, std::move(declared));
}

void GraphZone::finish() {
  const auto& routes = routes_.entries();
  const auto is_leaf = [&](Member member) { return attachments_[member].from_leaf != none; };
  attachments_.resize(member_count());
  find_leaves();
  for (const Member member : search_order(routes_)) {
    if (is_leaf(member)) continue;
    attachments_[member].node = static_cast<Node>(arcs_.size());
    arcs_.emplace_back();
  }
  for (RouteIndex index = 0; index < routes.size(); ++index) {
    const auto& [from, to, declared] = routes[index];
    if (from == to || is_leaf(to)) continue;
    if (is_leaf(from)) {
      attachments_[from].node = attachments_[to].node;
    } else {
      const auto links = static_cast<std::uint32_t>(declared.hops.size());
      arcs_[attachments_[from].node].push_back({attachments_[to].node, links, index});
    }
  }
  if (arcs_.empty()) return;
  const std::size_t room = limits::max_path_tree_bytes / (arcs_.size() * sizeof(RouteIndex));
  trees_.resize(std::clamp<std::size_t>(room, 1, arcs_.size()));
  if (trees_.size() == arcs_.size()) return;
  reversed_arcs_.resize(arcs_.size());
  arcs_to_target_.resize(arcs_.size());
  effort_.resize(arcs_.size());
  for (Node node = 0; node < arcs_.size(); ++node) {
    for (const auto& [next, links, route] : arcs_[node]) {
      reversed_arcs_[next].push_back({node, links, route});
      fewest_links_ = std::min(fewest_links_, links);
    }
  }
}

void GraphZone::find_leaves() {
  const auto& routes = routes_.entries();
  std::vector<std::uint32_t> degree(member_count());
  for (const auto& route : routes) {
    if (route.from == route.to) continue;
    ++degree[route.from];
    ++degree[route.to];
  }
  const auto hangs_on = [&](Member leaf, Member stem) {
    return degree[leaf] == 2 && degree[stem] > 2 && routes_.find(leaf, stem) && routes_.find(stem, leaf);
  };
  for (RouteIndex index = 0; index < routes.size(); ++index) {
    const auto& route = routes[index];
    if (hangs_on(route.from, route.to)) attachments_[route.from].from_leaf = index;
    if (hangs_on(route.to, route.from)) attachments_[route.to].to_leaf = index;
  }
}

bool GraphZone::cross(const Crossing& crossing, RouteBuilder& builder) const {
  const auto& [origin, destination, from, to] = crossing;
  if (from == to) {
    const DeclaredRoute* loop = routes_.find(from, to);
    return loop == nullptr || builder.pass(origin, *loop);
  }
  if (!recall_path(from, to)) return builder.fail({this, "has no chain of routes from {0} to {1}", from, to});
  Point reached = origin;
  for (; !backward_path_.empty(); backward_path_.pop_back()) {
    const DeclaredRoute& declared = routes_.entries()[backward_path_.back()].declared;
    if (!builder.pass(reached, declared)) return false;
    reached = declared.exit;
  }
  return builder.reach(reached, destination);
}

bool GraphZone::recall_path(Member from, Member to) const {
  if (trees_.size() == arcs_.size()) return find_path(from, to);
  if (const auto recent = recent_paths_.find({from, to}); recent != recent_paths_.end()) {
    backward_path_ = recent->second;
    return true;
  }
  if (!find_path(from, to)) return false;
  if (recent_bytes_ > limits::max_recent_path_bytes) {
    recent_paths_.clear();
    recent_bytes_ = 0;
  }
  constexpr std::size_t bytes_of_an_entry = 96;
  recent_bytes_ += bytes_of_an_entry + backward_path_.size() * sizeof(RouteIndex);
  recent_paths_.emplace(std::pair(from, to), backward_path_);
  return true;
}

bool GraphZone::find_path(Member from, Member to) const {
  const Attachment& start = attachments_[from];
  const Attachment& end = attachments_[to];
  if (start.node == none || end.node == none) return false;
  const std::vector<RouteIndex>& last_route = last_routes(start.node, end.node);
  backward_path_.clear();
  if (end.to_leaf != none) backward_path_.push_back(end.to_leaf);
  for (Node node = end.node; node != start.node;) {
    const RouteIndex last = last_route[node];
    if (last == none) return false;
    backward_path_.push_back(last);
    node = attachments_[routes_.entries()[last].from].node;
  }
  if (start.from_leaf != none) backward_path_.push_back(start.from_leaf);
  return true;
}

/// A source gets its tree once single paths have cost as much as the tree would.
const std::vector<GraphZone::RouteIndex>& GraphZone::last_routes(Node source, Node target) const {
  Tree& tree = trees_[source < trees_.size() ? source : source % trees_.size()];
  if (tree.source == source) return tree.last_route;
  start_search(source);
  if (!effort_.empty()) {
    if (effort_[source] < routes_.entries().size()) {
      effort_[source] += search_from_both_ends(source, target);
      return last_route_;
    }
    effort_[source] = 0;
  }
  while (!forward_.is_done()) {
    const Node node = forward_.take_nearest();
    follow(node, arcs_[node]);
  }
  tree.source = source;
  return tree.last_route = last_route_;
}

void GraphZone::start_search(Node source) const {
  last_route_.resize(arcs_.size(), none);
  search_.previous.resize(arcs_.size());
  search_.steps.resize(arcs_.size());
  for (const Node node : forward_.reached()) last_route_[node] = none;
  search_.previous[source] = none;
  search_.steps[source] = 0;
  forward_.start(source, arcs_.size());
}

/// One step of Dijkstra's algorithm.
void GraphZone::follow(Node node, const std::vector<Arc>& arcs) const {
  for (const auto& [next, links, route] : arcs) {
    const std::uint32_t distance = forward_.distance(node) + links;
    if (distance < forward_.distance(next)) {
      forward_.shorten(next, distance);
    } else if (distance > forward_.distance(next) || links == 0 ||  // A free route could close a cycle.
               !wins_tie(search_, node, search_.previous[next])) {
      continue;
    }
    last_route_[next] = route;
    search_.previous[next] = node;
    search_.steps[next] = search_.steps[node] + 1;
  }
}

void GraphZone::follow_backwards(Node node) const {
  for (const auto& [before, links, route] : reversed_arcs_[node]) {
    arcs_to_target_[before].push_back({node, links, route});
    const std::uint32_t distance = backward_.distance(node) + links;
    if (distance < backward_.distance(before)) backward_.shorten(before, distance);
  }
}

/// The two searches go on until they have seen each arc of every shortest path. The forward one then finishes
/// on the arcs that the other saw, so ties fall as they do in a whole tree.
std::size_t GraphZone::search_from_both_ends(Node source, Node target) const {
  for (const Node node : backward_.reached()) arcs_to_target_[node].clear();
  backward_.start(target, arcs_.size());
  const auto length = [&](Node reached_forward, Node reached_backward) {
    return std::uint64_t{forward_.distance(reached_forward)} + backward_.distance(reached_backward);
  };
  std::uint64_t shortest = length(source, source);
  std::size_t forward_arcs = 0;
  std::size_t backward_arcs = 0;
  while (!forward_.is_done() && !backward_.is_done() &&
         length(forward_.nearest(), backward_.nearest()) + fewest_links_ <= shortest) {
    const std::vector<Arc>& out = arcs_[forward_.nearest()];
    const std::vector<Arc>& in = reversed_arcs_[backward_.nearest()];
    const bool goes_forward = forward_arcs + out.size() <= backward_arcs + in.size();
    if (goes_forward) {
      forward_arcs += out.size();
      follow(forward_.take_nearest(), out);
    } else {
      backward_arcs += in.size();
      follow_backwards(backward_.take_nearest());
    }
    for (const Arc& arc : goes_forward ? out : in) shortest = std::min(shortest, length(arc.to, arc.to));
  }
  while (!forward_.is_done() && forward_.nearest() != target) {
    const Node node = forward_.take_nearest();
    follow(node, arcs_to_target_[node]);
  }
  return forward_arcs + backward_arcs;
}

}  // namespace amphi::sim
