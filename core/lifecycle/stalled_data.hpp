// What becomes of data that cannot move, for the modes that have no model of a network to hold it. It waits
// until the way opens. If that takes longer than --stall, its connection breaks and it is lost.
#pragma once

#include <map>
#include <set>

#include "core/deployment/deployment.hpp"
#include "core/faults/cuts.hpp"
#include "core/message/packets.hpp"

namespace amphi::detail {

/// `Item` is a packet as the mode keeps it.
template <class Item>
class StalledData {
 public:
  /// One direction between two agents: the sender, and then the receiver.
  using Ends = std::pair<Address, Address>;

  struct Connection {
    double breaks_at = 0;
    bool holds_traffic = false;  ///< As opposed to Amphi's own notices, whose loss their sender is not told.
    std::uint64_t bytes = 0;
    std::vector<Item> items;
  };

  class Actions {
   public:
    virtual ~Actions() = default;

    /// Sends on what has waited.
    virtual void release(Item item) = 0;
    /// Tells an agent that it has lost a peer, at once, whatever is cut.
    virtual void tell(Address told, Address peer) = 0;
    /// Has `break_receivers_end` called, if the receiver has a call open to the sender.
    virtual void broke(Ends ends) = 0;
  };

  StalledData(const Deployment& deployment, double max_stall, Actions& actions)
      : deployment_(deployment), max_stall_(max_stall), actions_(actions) {}

  const std::map<Ends, Connection>& connections() const { return connections_; }
  bool has_power(Address agent) const { return cuts_.empty() || cuts_.has_power(host_of(agent)); }
  /// An address that is no agent's is never cut off, so what is sent there bounces as usual.
  bool is_cut(Address from, Address to) const {
    return !cuts_.empty() && is_agent(from) && is_agent(to) && !cuts_.joins(host_of(from), host_of(to));
  }

  /// Returns the bytes that the connection now holds. `packet` is the item's.
  std::uint64_t hold(const Packet& packet, Item item, double now) {
    const auto [entry, is_new] =
        connections_.try_emplace({packet.from, packet.to}, Connection{now + max_stall_});
    if (is_new) breaks_.emplace(entry->second.breaks_at, entry->first);
    Connection& connection = entry->second;
    connection.holds_traffic |= is_traffic(packet);
    connection.bytes += packet.weight() + envelope_bytes;
    connection.items.push_back(std::move(item));
    return connection.bytes;
  }

  void partition(const Sides& sides) {
    cuts_.partition(sides);
    for (const Ends& ends : select([this](Ends each) { return !is_cut(each.first, each.second); })) {
      for (Item& item : take(ends).items) actions_.release(std::move(item));
    }
  }

  /// What the agent has sent goes down with it. What others have sent to it has not reached it, and waits on.
  void crash(Address agent) {
    for (const Ends& ends : select([agent](Ends each) { return each.first == agent; })) take(ends);
  }

  void power_off(HostId host) {
    cuts_.power_off(host);
    for (const Ends& ends : select([&](Ends each) { return host_of(each.first) == host; })) take(ends);
  }

  void power_on(HostId host) {
    cuts_.power_on(host);
    for (const Ends& ends : select([&](Ends each) { return host_of(each.second) == host; })) lose(ends);
  }

  double next_break() const { return breaks_.empty() ? never : breaks_.begin()->first; }

  void break_what_is_due(double now) {
    while (next_break() <= now) {
      const Ends ends = breaks_.begin()->second;
      lose(ends);
      actions_.broke(ends);
    }
  }

  void break_receivers_end(Ends ends) {
    const auto [sender, receiver] = ends;
    if (connections_.contains({receiver, sender})) take({receiver, sender});
    actions_.tell(receiver, sender);
  }

 private:
  bool is_agent(Address address) const {
    return !Addressing::is_well_known(address) && Addressing::ancestor(address) < deployment_.size();
  }
  HostId host_of(Address agent) const { return deployment_.identity(Addressing::ancestor(agent)).host; }

  template <class Test>
  std::vector<Ends> select(const Test& test) const {
    std::vector<Ends> selected;
    for (const auto& [ends, connection] : connections_) {
      if (test(ends)) selected.push_back(ends);
    }
    return selected;
  }

  Connection take(Ends ends) {
    Connection connection = std::move(connections_.extract(ends).mapped());
    breaks_.erase({connection.breaks_at, ends});
    return connection;
  }

  void lose(Ends ends) {
    if (take(ends).holds_traffic) actions_.tell(ends.first, ends.second);
  }

  const Deployment& deployment_;
  double max_stall_;
  Actions& actions_;
  Cuts cuts_;
  std::map<Ends, Connection> connections_;
  std::set<std::pair<double, Ends>> breaks_;
};

}  // namespace amphi::detail
