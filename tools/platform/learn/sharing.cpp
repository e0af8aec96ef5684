// Shares links by progressive filling: all rates rise together, and a full link stops the flows that cross it.
//
// See Bertsekas and Gallager, "Data Networks", 2nd edition, 1992, section 6.5.2.
#include "tools/platform/learn/sharing.hpp"

#include <algorithm>
#include <limits>

namespace amphi::tools {

std::span<const LinkSharing::Share> LinkSharing::share(std::span<const SharedFlow> flows,
                                                       std::span<const std::uint32_t> active,
                                                       std::span<const double> capacities) {
  links_.resize(capacities.size());
  is_waiting_.resize(flows.size());
  shares_.clear();
  uses_.clear();
  heap_.clear();
  level_ = 0;
  for (const std::uint32_t flow : active) add(flows[flow], flow, capacities);
  for (auto& [level, id] : heap_) level = links_[id].level();
  for (const std::uint32_t flow : active) offer_own_link(flows[flow], flow);
  std::ranges::make_heap(heap_, std::greater());
  // Levels only rise, so a link whose level in the heap is still true is the next to fill.
  while (shares_.size() < active.size() && !heap_.empty()) {
    std::ranges::pop_heap(heap_, std::greater());
    auto& [level, id] = heap_.back();
    if (links_[id].waiting > 0 && links_[id].level() > level) {
      level = links_[id].level();
      std::ranges::push_heap(heap_, std::greater());
    } else {
      if (links_[id].waiting > 0) settle(flows, id);
      heap_.pop_back();
    }
  }
  return shares_;
}

void LinkSharing::add(const SharedFlow& flow, std::uint32_t index, std::span<const double> capacities) {
  is_waiting_[index] = true;
  for (const auto& [id, fraction] : flow.loads) {
    Link& link = links_[id];
    if (link.waiting == 0) {
      link = {.left = capacities[id]};
    } else if (!link.is_contended && uses_[link.last_use].flow != index) {
      link.is_contended = true;
      heap_.emplace_back(0, id);
    }
    ++link.waiting;
    link.demand += fraction / flow.weight;
    uses_.push_back({index, link.last_use});
    link.last_use = static_cast<std::uint32_t>(uses_.size() - 1);
  }
}

/// Of the links that a flow has to itself, only the tightest can stop it. Among many hosts, most links are
/// such.
void LinkSharing::offer_own_link(const SharedFlow& flow, std::uint32_t index) {
  constexpr Candidate no_link{std::numeric_limits<double>::infinity(), none};
  Candidate tightest = no_link;
  bool is_alone = true;
  for (const auto& [id, fraction] : flow.loads) {
    if (links_[id].is_contended) {
      is_alone = false;
    } else {
      tightest = std::min(tightest, {links_[id].level(), id});
    }
  }
  if (tightest == no_link) return;
  if (is_alone) {
    shares_.push_back({index, tightest.first / flow.weight, tightest.second});
    for (const auto& [id, fraction] : flow.loads) links_[id].waiting = 0;
  } else {
    heap_.push_back(tightest);
  }
}

void LinkSharing::settle(std::span<const SharedFlow> flows, sim::LinkId full) {
  // Rounding must not take the level back below that of the link before.
  if (links_[full].demand > 0) level_ = std::max(links_[full].level(), level_);
  for (std::uint32_t use = links_[full].last_use; use != none; use = uses_[use].previous) {
    const std::uint32_t flow = uses_[use].flow;
    if (!is_waiting_[flow]) continue;
    is_waiting_[flow] = false;
    shares_.push_back({flow, level_ / flows[flow].weight, full});
    for (const auto& [id, fraction] : flows[flow].loads) {
      links_[id].left -= fraction * shares_.back().rate;
      links_[id].demand -= fraction / flows[flow].weight;
      --links_[id].waiting;
    }
  }
}

}  // namespace amphi::tools
