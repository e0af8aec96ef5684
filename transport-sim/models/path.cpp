#include "transport-sim/models/path.hpp"

#include <algorithm>
#include <utility>

namespace amphi::sim {

void Path::trace(const Platform& platform, const Conditions& conditions, HostId from, HostId to) {
  // A reply mostly gets the Path that its request has just left.
  if (std::exchange(declared_ends_, std::nullopt) == std::pair(to, from)) {
    std::swap(there_, back_);
  } else {
    platform.route(from, to, there_);
    if (!platform.find_route(to, from, back_)) {
      back_.hops.clear();
    } else if (conditions.are_normal()) {
      declared_ends_ = {from, to};
    }
  }

  double slowdown = 1;
  is_open_ = true;
  if (!conditions.are_normal()) {
    const bool whole_there = conditions.apply_to(there_);
    const bool whole_back = conditions.apply_to(back_);  // Without acknowledgements, nothing moves.
    is_open_ = whole_there && whole_back && conditions.joins(from, to);
    slowdown = conditions.slowdown_of(from) * (from != to ? conditions.slowdown_of(to) : 1);
  }

  latency_ = there_.distance_latency;
  bandwidth_ = std::numeric_limits<double>::infinity();
  seconds_per_byte_ = 0;
  for (const Hop& hop : there_.hops) {
    latency_ += hop.latency;
    bandwidth_ = std::min(bandwidth_, hop.bandwidth);
    seconds_per_byte_ += 1 / hop.bandwidth;
  }
  latency_ *= slowdown;
  bandwidth_ /= slowdown;
}

void Path::describe(Transfer& transfer) const {
  transfer.latency = latency_;
  transfer.bandwidth = bandwidth_;
  transfer.seconds_per_byte = seconds_per_byte_;
}

void Path::list_loads(double reverse_load, std::vector<Load>& loads) const {
  loads.clear();
  for (const Hop& hop : there_.hops) {
    if (hop.shared) loads.emplace_back() = {hop.link, hop.bandwidth, 1};
  }
  if (reverse_load == 0) return;
  for (const Hop& hop : back_.hops) {
    if (hop.shared) loads.emplace_back() = {hop.link, hop.bandwidth, reverse_load};
  }
}

}  // namespace amphi::sim
