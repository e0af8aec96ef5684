// The gaps are a treap in order of time: Seidel and Aragon, "Randomized Search Trees", Algorithmica, 1996. Each
// node knows the most room below it, so a search passes over all gaps that are too short at once.
#include "workflow/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace workflow {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

/// The largest duration for which `from + duration <= until` as it is rounded. A plain difference would lose
/// the gaps that fit a task exactly, which are common where many tasks are alike.
double room_between(double from, double until) {
  if (until == never) return never;
  double room = until - from + (std::nextafter(until, never) - until) / 2;
  while (from + room <= until) room = std::nextafter(room, never);
  while (from + room > until) room = std::nextafter(room, 0.0);
  return room;
}

}  // namespace

Timeline::Timeline() : root_(add_gap(0, never)) {}

double Timeline::earliest(double start, double duration) const {
  return start >= end_ ? start : std::max(start, gaps_[first_fit(root_, start + duration, duration)].from);
}

void Timeline::occupy(double start, double finish) {
  const double from = cut_front(root_, finish);
  root_ = insert(root_, add_gap(from, start));
  end_ = std::max(end_, finish);
}

Timeline::Index Timeline::add_gap(double from, double until) {
  const double room = room_between(from, until);
  gaps_.push_back({from, until, room, room, static_cast<std::uint32_t>(priorities_())});
  return gaps_.size() - 1;
}

/// The first gap that has room for `duration` and lasts until `finish`.
Timeline::Index Timeline::first_fit(Index tree, double finish, double duration) const {
  const Gap& gap = gaps_[tree];
  if (gap.most_room < duration) return none;
  if (gap.until >= finish) {
    if (const Index found = first_fit(gap.earlier, finish, duration); found != none) return found;
    if (gap.room >= duration) return tree;
  }
  return first_fit(gap.later, finish, duration);
}

/// Makes the first gap that lasts until `finish` begin there. Returns where it began, or `never` for no gap.
double Timeline::cut_front(Index tree, double finish) {
  if (tree == none) return never;
  Gap& gap = gaps_[tree];
  double from = cut_front(gap.until >= finish ? gap.earlier : gap.later, finish);
  if (from == never && gap.until >= finish) {
    from = std::exchange(gap.from, finish);
    gap.room = room_between(gap.from, gap.until);
  }
  update(tree);
  return from;
}

/// Returns the tree's new root.
Timeline::Index Timeline::insert(Index tree, Index gap) {
  if (tree == none) return gap;
  Gap& top = gaps_[tree];
  const bool is_earlier = std::pair(gaps_[gap].until, gaps_[gap].from) < std::pair(top.until, top.from);
  Index& side = is_earlier ? top.earlier : top.later;
  const Index child = side = insert(side, gap);
  const bool rotates = gaps_[child].priority > top.priority;
  if (rotates) side = std::exchange(is_earlier ? gaps_[child].later : gaps_[child].earlier, tree);
  update(tree);
  if (!rotates) return tree;
  update(child);
  return child;
}

void Timeline::update(Index tree) {
  Gap& gap = gaps_[tree];
  gap.most_room = std::max({gap.room, gaps_[gap.earlier].most_room, gaps_[gap.later].most_room});
}

}  // namespace workflow
