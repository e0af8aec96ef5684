// Which hosts can reach each other, under a partition and where hosts have lost power.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "core/faults/fault.hpp"

namespace amphi::detail {

class Cuts {
 public:
  /// Replaces the present partition. No sides at all heal it.
  void partition(const Sides& sides) {
    side_of_.clear();
    for (std::size_t side = 0; side < sides.size(); ++side) {
      for (const HostId host : sides[side]) side_of_[host] = side + 1;
    }
  }
  void power_off(HostId host) { hosts_without_power_.insert(host); }
  void power_on(HostId host) { hosts_without_power_.erase(host); }

  bool empty() const { return side_of_.empty() && hosts_without_power_.empty(); }
  bool has_power(HostId host) const { return !hosts_without_power_.contains(host); }
  bool joins(HostId a, HostId b) const { return has_power(a) && has_power(b) && side_of(a) == side_of(b); }

 private:
  std::size_t side_of(HostId host) const {
    const auto found = side_of_.find(host);
    return found != side_of_.end() ? found->second : 0;
  }

  std::unordered_map<HostId, std::size_t> side_of_;
  std::unordered_set<HostId> hosts_without_power_;
};

}  // namespace amphi::detail
