// Looks up the routes both ways, and adds up their latency and bandwidth.
#include "transport-sim/network/fluid/path.hpp"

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

  is_open_ = true;
  if (conditions.are_normal()) {
    add_up();
    return;
  }
  const bool whole_there = conditions.apply_to(there_);
  const bool whole_back = conditions.apply_to(back_);  // Without acknowledgements, nothing moves.
  is_open_ = whole_there && whole_back && conditions.cuts.joins(from, to);
  add_up();
  const double slowdown = conditions.slowdown_of(from) * (from != to ? conditions.slowdown_of(to) : 1);
  latency_ *= slowdown;
  bandwidth_ /= slowdown;
}

void Path::add_up() {
  double latency = there_.distance_latency;
  double bandwidth = unbounded;
  double seconds_per_byte = 0;
  for (const Hop& hop : there_.hops) {
    latency += hop.latency;
    bandwidth = std::min(bandwidth, hop.bandwidth);
    seconds_per_byte += 1 / hop.bandwidth;
  }
  latency_ = latency;
  bandwidth_ = bandwidth;
  seconds_per_byte_ = seconds_per_byte;
}

void Path::describe(Transfer& transfer) const {
  transfer.latency = latency_;
  transfer.bandwidth = bandwidth_;
  transfer.seconds_per_byte = seconds_per_byte_;
}

void Path::list_loads(double reverse_load, std::vector<Load>& loads) const {
  loads.resize(there_.hops.size() + back_.hops.size());  // Mostly its size already.
  auto end = loads.begin();
  const auto list = [&](const Route& route, double amount) {
    for (const Hop& hop : route.hops) {
      if (hop.shared) *end++ = {hop.link, hop.bandwidth, amount};
    }
  };
  list(there_, 1);
  if (reverse_load > 0) list(back_, reverse_load);
  loads.erase(end, loads.end());
}

}  // namespace amphi::sim
