// Rates that maximise a sum of utilities, by descent on the dual: each link has a price, a flow takes the rate
// at which its marginal utility meets the price of its route, and each price in turn is set to just fill its
// link.
#include <algorithm>
#include <cmath>
#include <utility>

#include "transport-sim/models/contention.hpp"

namespace amphi::sim {
namespace {

/// The rate that a flow of some weight wants at some price.
using Demand = double (*)(double price, double weight);

class Market {
 public:
  Market(Contention& contention, Demand demand)
      : contention_(contention), demand_(demand), prices_(contention.links.size(), 0) {}

  void clear() {
    constexpr int max_rounds = 2000;
    constexpr double tolerance = 1e-9;
    for (int round = 0; round < max_rounds; ++round) {
      double worst = 0;
      for (std::uint32_t link = 0; link < prices_.size(); ++link) worst = std::max(worst, reprice(link));
      if (worst < tolerance) break;
    }
    for (Contention::Flow& flow : contention_.flows) flow.rate = rate_at(flow, price_of(flow));
    trim_to_capacity();
  }

 private:
  double price_of(const Contention::Flow& flow) const {
    double price = 0;
    for (const Contention::Use& use : contention_.uses_of(flow)) price += use.amount * prices_[use.other];
    return price;
  }

  double rate_at(const Contention::Flow& flow, double price) const {
    return price > 0 ? std::min(flow.cap, demand_(price, flow.weight)) : flow.cap;
  }

  /// Returns how far off the link's load was, as a fraction of its capacity.
  double reprice(std::uint32_t index) {
    const Contention::Link& link = contention_.links[index];
    const double old_price = std::exchange(prices_[index], 0);
    elsewhere_.clear();
    for (const Contention::Use& use : contention_.uses_of(link))
      elsewhere_.push_back(price_of(contention_.flows[use.other]));
    const auto load_at = [&](double price) {
      double load = 0;
      auto paid = elsewhere_.begin();
      for (const Contention::Use& use : contention_.uses_of(link)) {
        load += use.amount * rate_at(contention_.flows[use.other], *paid++ + use.amount * price);
      }
      return load;
    };
    if (load_at(0) > link.capacity) {
      // Prices span many orders of magnitude, so the bisection is on their logarithm.
      double low = 1e-60;
      double high = 1e20;
      for (int step = 0; step < 48; ++step) {
        const double middle = std::sqrt(low * high);
        (load_at(middle) > link.capacity ? low : high) = middle;
      }
      prices_[index] = high;
    }
    return std::abs(load_at(old_price) - load_at(prices_[index])) / link.capacity;
  }

  /// Keeps the result feasible where the descent stopped short.
  void trim_to_capacity() {
    for (const Contention::Link& link : contention_.links) {
      double load = 0;
      for (const Contention::Use& use : contention_.uses_of(link))
        load += use.amount * contention_.flows[use.other].rate;
      if (load <= link.capacity) continue;
      for (const Contention::Use& use : contention_.uses_of(link))
        contention_.flows[use.other].rate *= link.capacity / load;
    }
  }

  Contention& contention_;
  Demand demand_;
  std::vector<double> prices_;
  std::vector<double> elsewhere_;
};

double vegas_demand(double price, double /*weight*/) { return 1 / price; }

/// Reno's marginal utility is 3 / (3 w² + 2) at a window of w segments a round trip.
double reno_demand(double price, double round_trip) {
  constexpr double reno_segment_bytes = 1448;
  return reno_segment_bytes * std::sqrt(std::max(1 / price - 2.0 / 3, 0.0)) / round_trip;
}

}  // namespace

void share_like_vegas(Contention& contention) { Market(contention, vegas_demand).clear(); }
void share_like_reno(Contention& contention) { Market(contention, reno_demand).clear(); }

}  // namespace amphi::sim
