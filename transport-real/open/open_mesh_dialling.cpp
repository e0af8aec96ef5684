// How an open mesh gets its connections: it dials each place of an address in turn, and accepts who comes.

#include <algorithm>

#include "transport-real/open/open_mesh.hpp"

namespace amphi::real {
namespace {

using detail::AddressBook;
using detail::Addressing;

constexpr std::chrono::seconds patience_with_restart(10);
constexpr double seconds_between_tries = 0.05;
constexpr std::size_t max_own_ports = 64;

std::vector<Endpoint> places_of(Address address) {
  std::vector<Endpoint> places;
  for (AddressBook::Place& place : AddressBook::of_process().places_of(address))
    places.push_back({std::move(place.host), place.port});
  return places;
}

}  // namespace

OpenConnection* OpenMesh::dial(Address address) {
  const Address target = AddressBook::of_process().node_of(address);
  if (const auto under_way = dials_.find(target); under_way != dials_.end()) return under_way->second;
  std::vector<Endpoint> places = places_of(target);
  return places.empty() ? nullptr : &start_dial({target, std::move(places)}, 0);
}

OpenConnection& OpenMesh::start_dial(OpenConnection::Dial dial, double delay) {
  std::unique_ptr<Stream> stream = dialler_.dial(dial.places.front());
  const auto connection = std::make_shared<OpenConnection>(*this, std::move(stream), std::move(dial));
  connections_.emplace(connection.get(), connection);
  dials_[connection->dial().target] = connection.get();
  after(delay, [this, connection] {
    make_room_for_connection();
    connection->open();
  });
  return *connection;
}

void OpenMesh::expect_restart() { awaits_restart_until_ = Clock::now() + patience_with_restart; }

void OpenMesh::dial_failed(OpenConnection& connection, const std::string& cause) {
  OpenConnection::Dial next = connection.dial();
  const auto own = dials_.find(next.target);
  if (own == dials_.end() || own->second != &connection) return;  // The node has dialled this one meanwhile.
  dials_.erase(own);
  detail::PacketQueue held = connection.release_held();

  next.places.erase(next.places.begin());
  const bool starts_over = next.places.empty() && is_visitor(self()) && Clock::now() < awaits_restart_until_;
  if (starts_over) next.places = places_of(next.target);
  if (!next.places.empty()) {
    start_dial(std::move(next), starts_over ? seconds_between_tries : 0);
    send_again(std::move(held));
    return;
  }
  std::vector<Address> addresses = {next.target};
  for (const Packet* packet = held.front(); packet != nullptr; packet = packet->next) {
    if (std::ranges::count(addresses, packet->to) == 0) addresses.push_back(packet->to);
  }
  if (!held.empty()) listener_.warn(cause);
  listener_.lost(addresses, cause);
  listener_.made_room();
}

std::uint16_t OpenMesh::listen(const Endpoint& endpoint, std::function<std::uint64_t()> listener) {
  return dialler_.listen(
      endpoint, [this, listener = std::move(listener)](std::error_code error, std::unique_ptr<Stream> stream) {
        accepted(error, std::move(stream), listener());
      });
}

void OpenMesh::accepted(std::error_code error, std::unique_ptr<Stream> stream, std::uint64_t listener) {
  if (error) {
    listener_.warn("cannot accept a connection: " + error.message());
    return;
  }
  const auto connection = std::make_shared<OpenConnection>(*this, std::move(stream), std::nullopt, listener);
  connections_.emplace(connection.get(), connection);
  unidentified_.emplace(connection->number(), connection.get());
  make_room_for_connection();
  connection->open();
}

void OpenMesh::hand_over(OpenConnection& connection, std::unique_ptr<Stream> stream, Bytes hello) {
  listener_.adopt(std::move(stream), hello);
  forget(connection);
}

void OpenMesh::established(OpenConnection& connection) {
  const Address node = connection.peer();
  unidentified_.erase(connection.number());
  if (node == self()) {
    reached_self(connection);
    return;
  }
  // If the peer has restarted, what is sent on a connection to its earlier self would be lost.
  for (const PeerTable::Peer* known = peers_.find(node).peer;
       known != nullptr && known->send_connection->peer_incarnation() != connection.peer_incarnation();
       known = peers_.find(node).peer) {
    drop(*known->send_connection, "it has restarted");
  }
  if (const PeerTable::Peer* known = peers_.find(node).peer;
      is_public() && known != nullptr && known->connections.size() >= limits::max_public_connections_per_peer) {
    throw Error("it has too many connections");
  }
  PeerTable::Peer& peer = peers_.add(connection);
  ++totals_.established;
  awaits_restart_until_ = {};
  if (!is_visitor(node))
    AddressBook::of_process().replace(connection.introduction().record, AddressBook::Standing::heard);
  if (is_stopping_ && is_visitor(node)) connection.announce_stop();

  const Address target = connection.dial().target;
  if (connection.was_dialled() && Addressing::is_well_known(target)) {
    peers_.add_route(target, {&peer, detail::agent_of(node, connection.introduction().listener)});
    const Endpoint& place = connection.dial().places.front();
    AddressBook::of_process().suggest(node, {place.machine, place.port});
  }
  // What waits for another dial to the same node goes first, since later packets would overtake it.
  for (const Address reached : {node, target}) {
    if (auto dial = dials_.extract(reached)) send_again(dial.mapped()->release_held());
  }
  listener_.made_room();
}

void OpenMesh::reached_self(OpenConnection& connection) {
  if (connection.peer_incarnation() != credentials_->incarnation) throw Error("it has this node's own address");
  forget(connection);
  if (!connection.was_dialled()) return;
  const Address listener = detail::agent_of(self(), connection.introduction().listener);
  dials_.erase(connection.dial().target);
  const bool is_port = Addressing::is_well_known(connection.dial().target);
  if (is_port && own_ports_.size() < max_own_ports) own_ports_[connection.dial().target] = listener;
  for (detail::PacketQueue held = connection.release_held(); !held.empty();) {
    PacketPtr packet = held.pop();
    if (is_port) packet->to = listener;
    if (!detail::holds_records(*packet)) listener_.received(std::move(packet));
  }
  listener_.made_room();
}

}  // namespace amphi::real
