#include "transport-sim/models/fair_share.hpp"

#include <algorithm>
#include <utility>

namespace amphi::sim {

std::uint32_t FairShare::resource_for(const Load& load) {
  std::uint32_t& slot = resource_of_link_[load.link];
  if (slot == unset) {
    slot = resources_.acquire();
    Resource& resource = resources_[slot];
    resource.capacity = load.capacity;
    resource.demand = 0;
    resource.link = load.link;
  }
  return slot;
}

void FairShare::add(FlowId id, std::span<const Load> loads, double weight, double cap) {
  for (const Load& load : loads) {
    double amount = 0;
    for (const Load& other : loads) amount += other.link == load.link ? other.amount : 0;
    if (cap * amount > load.capacity) cap = load.capacity / amount;
  }
  if (id >= flows_.size()) flows_.resize(id + 1);
  Flow& flow = flows_[id];
  flow.weight = weight;
  flow.cap = cap;
  flow.rate = 0;
  flow.active = true;
  added_.push_back(id);

  if (++flow_count_ == 1) {
    loner_ = id;
    loner_loads_.assign(loads.begin(), loads.end());
    return;
  }
  if (loner_ != unset) attach(std::exchange(loner_, unset), loner_loads_);
  attach(id, loads);
}

void FairShare::attach(FlowId id, std::span<const Load> loads) {
  Flow& flow = flows_[id];
  for (const Load& load : loads) {
    const std::uint32_t slot = resource_for(load);
    std::vector<Edge>& users = resources_[slot].edges;
    if (users.empty() || users.back().other != id) {
      users.push_back({id, static_cast<std::uint32_t>(flow.edges.size()), 0});
      flow.edges.push_back({slot, static_cast<std::uint32_t>(users.size() - 1), 0});
    }
    flow.edges[users.back().mirror].amount = users.back().amount += load.amount;
    resources_[slot].demand += load.amount * flow.cap;
  }
}

void FairShare::remove(FlowId id) {
  --flow_count_;
  if (id == loner_) loner_ = unset;
  Flow& flow = flows_[id];
  for (const Edge& edge : flow.edges) {
    Resource& resource = resources_[edge.other];
    if (resource.can_fill()) relieved_.push_back(edge.other);
    const Edge last = resource.edges.back();
    resource.edges[edge.mirror] = last;
    resource.edges.pop_back();
    resource.demand -= edge.amount * flow.cap;
    if (last.other != id) flows_[last.other].edges[last.mirror].mirror = edge.mirror;
    if (resource.edges.empty()) {
      resource_of_link_[resource.link] = unset;
      resources_.release(edge.other);
    }
  }
  flow.edges.clear();
  flow.active = false;
}

std::span<const FlowId> FairShare::solve() {
  moved_.clear();
  for (const FlowId id : added_) {
    const Flow& flow = flows_[id];
    if (!flow.active) continue;
    if (std::ranges::any_of(flow.edges,
                            [this](const Edge& edge) { return resources_[edge.other].can_fill(); })) {
      enlist_flow(id);
    } else {
      set_rate(id, flow.cap);
    }
  }
  for (const std::uint32_t resource : relieved_) {
    if (resources_[resource].can_fill()) {
      enlist_resource(resource);
    } else {
      for (const Edge& edge : resources_[resource].edges) enlist_flow(edge.other);
    }
  }
  added_.clear();
  relieved_.clear();
  if (enlisted_flows_.empty() && enlisted_resources_.empty()) return moved_;

  collect_contention();
  rule_(contention_);
  for (const FlowId id : enlisted_flows_)
    set_rate(id, contention_.flows[std::exchange(flows_[id].number, unset)].rate);
  for (const std::uint32_t resource : enlisted_resources_) resources_[resource].number = unset;
  enlisted_flows_.clear();
  enlisted_resources_.clear();
  return moved_;
}

std::uint32_t FairShare::enlist_flow(FlowId flow) {
  std::uint32_t& number = flows_[flow].number;
  if (number == unset) {
    number = static_cast<std::uint32_t>(enlisted_flows_.size());
    enlisted_flows_.push_back(flow);
  }
  return number;
}

std::uint32_t FairShare::enlist_resource(std::uint32_t resource) {
  std::uint32_t& number = resources_[resource].number;
  if (number == unset) {
    number = static_cast<std::uint32_t>(enlisted_resources_.size());
    enlisted_resources_.push_back(resource);
  }
  return number;
}

/// Breadth first from what is enlisted, through the resources that can fill.
void FairShare::collect_contention() {
  auto& [flows, links, flow_uses, link_uses] = contention_;
  flows.clear();
  links.clear();
  flow_uses.clear();
  link_uses.clear();
  while (flows.size() < enlisted_flows_.size() || links.size() < enlisted_resources_.size()) {
    if (flows.size() < enlisted_flows_.size()) {
      const Flow& flow = flows_[enlisted_flows_[flows.size()]];
      const auto first = static_cast<std::uint32_t>(flow_uses.size());
      for (const Edge& edge : flow.edges) {
        if (resources_[edge.other].can_fill()) flow_uses.push_back({enlist_resource(edge.other), edge.amount});
      }
      flows.push_back({flow.weight, flow.cap, first, static_cast<std::uint32_t>(flow_uses.size()) - first, 0});
    } else {
      const Resource& resource = resources_[enlisted_resources_[links.size()]];
      links.push_back({resource.capacity, static_cast<std::uint32_t>(link_uses.size()),
                       static_cast<std::uint32_t>(resource.edges.size())});
      for (const Edge& edge : resource.edges) link_uses.push_back({enlist_flow(edge.other), edge.amount});
    }
  }
}

void FairShare::set_rate(FlowId flow, double rate) {
  if (std::exchange(flows_[flow].rate, rate) != rate) moved_.push_back(flow);
}

}  // namespace amphi::sim
