// What Floyd and Dijkstra routing have in common.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "transport-sim/platform/routing/frontier.hpp"
#include "transport-sim/platform/routing/route_table.hpp"

namespace amphi::sim {

/// A zone that chains its declared routes into paths of fewest links. Its kinds differ only in ties.
///
/// Paths are searched for when first needed, from one source at a time. Leaves, the members with a single
/// neighbour, stay out of the search: they are most hosts, so what is remembered grows with the routers.
/// Where there is no room for the paths from all sources, a source that is seldom used gets only those it
/// needs.
class GraphZone : public Zone {
 public:
  using Zone::Zone;

  AddRouteResult add_route(Member from, Member to, DeclaredRoute&& declared) final;
  void finish() final;
  bool cross(const Crossing& crossing, RouteBuilder& builder) const final;

 protected:
  /// A member that is not a leaf, by its place in `search_order`.
  using Node = std::uint32_t;

  /// The shortest paths found so far from one source.
  struct Search {
    std::vector<Node> previous;
    std::vector<std::uint32_t> steps;  ///< How many routes the path chains.
  };

  /// At least the members that have a route, in the order in which equally near ones are explored.
  virtual std::vector<Member> search_order(const RouteTable& routes) const = 0;
  /// Whether a path through `challenger` replaces an equally short one through `holder`.
  virtual bool wins_tie(const Search& search, Node challenger, Node holder) const = 0;

 private:
  static constexpr std::uint32_t none = UINT32_MAX;
  using RouteIndex = std::uint32_t;

  struct Attachment {
    Node node = none;  ///< A leaf has its neighbour's.
    RouteIndex from_leaf = none;
    RouteIndex to_leaf = none;
  };
  struct Arc {
    Node to;
    std::uint32_t links;
    RouteIndex route;
  };
  struct Tree {
    Node source = none;
    std::vector<RouteIndex> last_route;  ///< Of the path to each node.
  };

  void find_leaves();
  /// Both leave the path in `backward_path_`.
  bool recall_path(Member from, Member to) const;
  bool find_path(Member from, Member to) const;
  /// Of the paths from `source` to at least the nodes on the way to `target`.
  const std::vector<RouteIndex>& last_routes(Node source, Node target) const;
  void start_search(Node source) const;
  void follow(Node node, const std::vector<Arc>& arcs) const;
  /// Returns the number of arcs that it looked at.
  std::size_t search_from_both_ends(Node source, Node target) const;
  void follow_backwards(Node node) const;

  RouteTable routes_;
  std::vector<Attachment> attachments_;  ///< By member.
  std::vector<std::vector<Arc>> arcs_;   ///< By node.
  mutable std::vector<Tree> trees_;      ///< A cache: sources share slots if there is no room for all.
  /// Kept only when there is no room for all trees, so that a pair that talks again costs no search.
  mutable std::map<std::pair<Member, Member>, std::vector<RouteIndex>> recent_paths_;
  mutable std::size_t recent_bytes_ = 0;
  // By node, and likewise only then.
  std::vector<std::vector<Arc>> reversed_arcs_;
  mutable std::vector<std::size_t> effort_;  ///< Spent on single paths from a source since it had a tree.
  std::uint32_t fewest_links_ = none;        ///< Of any arc.

  // Working space, kept to avoid allocating.
  mutable std::vector<RouteIndex> backward_path_;
  mutable Search search_;
  mutable std::vector<RouteIndex> last_route_;
  mutable Frontier forward_;
  mutable Frontier backward_;
  mutable std::vector<std::vector<Arc>> arcs_to_target_;  ///< Those that the backward search has seen.
};

}  // namespace amphi::sim
