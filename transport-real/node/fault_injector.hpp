// Carries out, in one process, what the launcher orders for the lines of a fault file. A partition or a host
// without power holds packets before they are sent, so it needs no firewall and no privileges.
#pragma once

#include "core/lifecycle/lifecycle.hpp"
#include "core/lifecycle/nat.hpp"
#include "core/lifecycle/stalled_data.hpp"

namespace amphi::real {

class Node;

/// All that one fault does. A process carries it out in one step, in the order of these fields.
struct FaultOrders {
  std::optional<detail::Sides> partition;
  std::vector<detail::HostId> hosts_off;
  std::vector<detail::HostId> hosts_on;
  std::vector<Address> crashes;
  std::vector<Address> stops;
  std::map<Address, detail::Life> restarts;
};
AMPHI_MESSAGE(FaultOrders, partition, hosts_off, hosts_on, crashes, stops, restarts);

/// Data from `sender` has stalled for too long, which the process of `receiver` cannot see for itself.
struct StalledConnection {
  Address sender;
  Address receiver;
};
AMPHI_MESSAGE(StalledConnection, sender, receiver);

using StalledData = detail::StalledData<detail::PacketPtr>;

/// Called with the node's lock held.
class FaultInjector final : StalledData::Actions {
 public:
  explicit FaultInjector(Node& node);

  void apply(const FaultOrders& orders);
  void apply(const StalledConnection& connection);

  bool is_cut(Address from, Address to) const { return stalled_data_.is_cut(from, to); }
  bool has_power(Address agent) const { return stalled_data_.has_power(agent); }
  /// These two are null unless an agent is behind a NAT.
  const detail::Nat* hidden_agents() const { return hidden_agents_.get(); }
  detail::NatConnections* nat() { return nat_ ? &*nat_ : nullptr; }
  /// These two return the bytes that wait on that connection.
  std::uint64_t hold(detail::PacketPtr packet);
  std::uint64_t held_bytes(Address from, Address to) const;
  /// Whether a break is still to come that an agent could notice.
  bool is_awaited() const;

 private:
  void release(detail::PacketPtr packet) override;
  void tell(Address told, Address peer) override;
  void broke(StalledData::Ends ends) override;

  void watch_for_break();

  Node& node_;
  StalledData stalled_data_;
  std::unique_ptr<const detail::Nat> hidden_agents_;
  std::optional<detail::NatConnections> nat_;
  bool is_watching_ = false;
};

}  // namespace amphi::real
