#include <algorithm>
#include <limits>

#include "transport-sim/models/contention.hpp"

namespace amphi::sim {
namespace {

/// Progressive filling. The level is weight × rate, which all unfrozen flows have in common.
class Filling {
 public:
  void run(Contention& contention) {
    prepare(contention);
    for (std::size_t unfrozen = contention.flows.size(); unfrozen > 0;) {
      std::ranges::pop_heap(stops_, std::greater());
      const auto [level, index] = stops_.back();
      stops_.pop_back();
      if (index >= links_.size()) {
        const std::size_t flow = index - links_.size();
        unfrozen -= freeze(contention, contention.flows[flow], contention.flows[flow].cap);
      } else if (links_[index].unfrozen == 0) {
        continue;
      } else if (const double now = links_[index].level(); now > level) {
        // Flows that froze lower have left it more room since it was queued.
        stops_.emplace_back(now, index);
        std::ranges::push_heap(stops_, std::greater());
      } else {
        for (const Contention::Use& use : contention.uses_of(contention.links[index])) {
          Contention::Flow& flow = contention.flows[use.other];
          unfrozen -= freeze(contention, flow, std::min(level / flow.weight, flow.cap));
        }
      }
    }
  }

 private:
  static constexpr double not_frozen = -1;

  struct LinkState {
    double room;
    double pull;  ///< How fast its load grows with the level.
    std::uint32_t unfrozen;

    double level() const { return room / pull; }
  };

  void prepare(Contention& contention) {
    links_.clear();
    stops_.clear();
    for (const Contention::Link& link : contention.links) {
      double pull = 0;
      for (const Contention::Use& use : contention.uses_of(link))
        pull += use.amount / contention.flows[use.other].weight;
      stops_.emplace_back(link.capacity / pull, links_.size());
      links_.push_back({link.capacity, pull, link.use_count});
    }
    for (Contention::Flow& flow : contention.flows) {
      flow.rate = not_frozen;
      stops_.emplace_back(flow.cap * flow.weight, stops_.size());
    }
    std::ranges::make_heap(stops_, std::greater());
  }

  /// Returns how many flows this froze: 0 or 1.
  std::size_t freeze(const Contention& contention, Contention::Flow& flow, double rate) {
    if (flow.rate != not_frozen) return 0;
    flow.rate = rate;
    for (const Contention::Use& use : contention.uses_of(flow)) {
      LinkState& link = links_[use.other];
      link.room -= use.amount * rate;
      link.pull = std::max(link.pull - use.amount / flow.weight, std::numeric_limits<double>::min());
      --link.unfrozen;
    }
    return 1;
  }

  std::vector<LinkState> links_;
  std::vector<std::pair<double, std::size_t>> stops_;  ///< Where each link, and after them each flow, stops.
};

}  // namespace

void share_max_min(Contention& contention) {
  static thread_local Filling filling;  // Keeps its buffers.
  filling.run(contention);
}

}  // namespace amphi::sim
