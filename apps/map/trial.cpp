#include "map/trial.hpp"

#include <algorithm>

namespace mapping {

Trial& Trial::aim_at(LinkId link, double load) {
  subject_ = link;
  subject_load_ = load;
  return *this;
}

Trial& Trial::fill(const std::vector<Flow>& candidates, Room room) {
  for (const Flow flow : candidates) {
    const double bandwidth = survey_.bandwidth(flow);
    const Route& route = graph_.route(flow);
    if (!std::ranges::all_of(route, [&](LinkId link) { return has_room(link, bandwidth, room); })) continue;
    if (std::ranges::count(flows_, flow) > 0) continue;
    for (const LinkId link : route) loads_[link] += bandwidth;
    flows_.push_back(flow);
    demand_ += bandwidth;
  }
  return *this;
}

bool Trial::has_room(LinkId link, double bandwidth, Room room) const {
  const double capacity = graph_.links[link].bandwidth;
  if (link == subject_ || opposite(link) == subject_)
    return loads_[link] * same_rate < subject_load_ * capacity;
  const bool is_in_cable = graph_.links[link].kind == Link::Kind::one_way;
  if (room == Room::one_way_only && is_in_cable && loads_[opposite(link)] > 0) return false;
  return loads_[link] + bandwidth <= capacity * same_rate * (room == Room::half ? 2 : 1);
}

}  // namespace mapping
