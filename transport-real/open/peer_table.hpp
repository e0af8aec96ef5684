// The nodes and visitors to which an open node is connected, and the addresses that lead to each.
#pragma once

#include <unordered_map>

#include "transport-real/open/open_connection.hpp"

namespace amphi::real {

class PeerTable {
 public:
  struct Peer {
    /// There are several if both sides dial at once, or if two ports lead to one node.
    std::vector<OpenConnection*> connections;
    /// Only one carries this side's packets, to keep their order.
    OpenConnection* send_connection = nullptr;
    NewestOpen newest_open;
    /// The ports at which it has answered and the spawned agents that are in touch, after its own address.
    std::vector<Address> addresses;
  };

  struct Route {
    Peer* peer = nullptr;
    Address agent;  ///< For a port, the agent that listens there.
  };

  /// Its peer is null if the address leads to no peer.
  Route find(Address address) const {
    const auto found = routes_.find(address);
    return found != routes_.end() ? found->second : Route();
  }

  Peer& add(OpenConnection& connection) {
    Peer& peer = peers_[connection.peer()];
    if (peer.connections.empty()) {
      peer.send_connection = &connection;
      add_route(connection.peer(), {&peer, connection.peer()});
    }
    peer.connections.push_back(&connection);
    return peer;
  }

  void add_route(Address address, Route route) {
    if (routes_.try_emplace(address, route).second) route.peer->addresses.push_back(address);
  }

  /// Forgets the peer with its last connection. Returns whether it has.
  bool remove(OpenConnection& connection) {
    Peer& peer = peers_.at(connection.peer());
    std::erase(peer.connections, &connection);
    if (!peer.connections.empty()) {
      if (peer.send_connection == &connection) peer.send_connection = peer.connections.back();
      return false;
    }
    for (const Address address : peer.addresses) routes_.erase(address);
    peers_.erase(connection.peer());
    return true;
  }

 private:
  std::unordered_map<Address, Peer> peers_;
  std::unordered_map<Address, Route> routes_;
};

}  // namespace amphi::real
