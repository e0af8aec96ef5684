// Chooses the connection for each packet, checks the sender of each that arrives, and tells of the losses.
#include "transport-real/open/open_mesh.hpp"

#include <algorithm>

namespace amphi::real {
namespace {

using detail::AddressBook;
using detail::Addressing;

/// The flags that are named in general terms have these names on an open node.
std::string in_open_terms(std::error_code error, const std::string& cause) {
  if (error == error_of(TlsFailure::other_key)) return "it has another key";
  if (cause.ends_with("only one side has --tls"))
    return "only one side uses TLS: give both the same --key-file, or both --public";
  return is_hang_up(error) ? "it hung up during the handshake; it may not be an open node" : cause;
}

}  // namespace

OpenMesh::OpenMesh(Reactor& reactor, OpenCredentials credentials, double max_stall, Listener& listener)
    : reactor_(reactor),
      credentials_(std::make_shared<OpenCredentials>(std::move(credentials))),
      max_stall_(max_stall),
      listener_(listener),
      dialler_(reactor, credentials_->tls),
      max_connections_(most_open_connections()) {
  detail::notes_addresses = true;
  if (!is_visitor(self()))
    AddressBook::of_process().replace(credentials_->identity.record(), AddressBook::Standing::own);
  tick();
}

OpenMesh::~OpenMesh() {
  *is_alive_ = false;
  for (const auto& [connection, owner] : connections_) connection->close();
}

void OpenMesh::after(double seconds, std::function<void()> action) {
  reactor_.after(seconds, [is_alive = is_alive_, action = std::move(action)] {
    if (*is_alive) action();
  });
}

std::vector<std::shared_ptr<OpenConnection>> OpenMesh::all_connections() const {
  std::vector<std::shared_ptr<OpenConnection>> all;
  all.reserve(connections_.size());
  for (const auto& [connection, owner] : connections_) all.push_back(owner);
  return all;
}

void OpenMesh::move_to(const Endpoint& endpoint) {
  credentials_->identity.move_to(endpoint);
  AddressBook::of_process().replace(credentials_->identity.record(), AddressBook::Standing::own);
  for (const auto& connection : all_connections()) {
    if (!connection->is_established() || is_visitor(connection->peer())) continue;
    for (PacketPtr& packet : detail::introduce({self()}, {.from = self(), .to = connection->peer()}))
      send(std::move(packet));
  }
}

PeerTable::Route OpenMesh::route_to(Address address) {
  if (const PeerTable::Route known = peers_.find(address); known.peer != nullptr) return known;
  const PeerTable::Route route{peers_.find(AddressBook::of_process().node_of(address)).peer, address};
  if (route.peer != nullptr) peers_.add_route(address, route);
  return route;
}

std::uint64_t OpenMesh::send(PacketPtr packet) {
  const PeerTable::Route route = route_to(packet->to);
  const bool is_answer = packet->kind >= PacketKind::reply;
  if (route.peer == nullptr && is_answer) {
    // The call has ended with its connection. As in the other modes, a late answer is no loss.
    listener_.left({&packet->to, 1});
    return 0;
  }
  OpenConnection* const connection = route.peer != nullptr ? route.peer->send_connection : dial(packet->to);
  if (connection == nullptr) {
    listener_.lost({&packet->to, 1}, "no place is known where it could be dialled");
    return 0;
  }
  const std::uint64_t queued_before = connection->queued_bytes();
  // A stranger that asks without reading must not make the agent wait.
  if (is_public() && is_answer && queued_before > limits::max_unsent_bytes) {
    connection->expel("it does not read its replies");
    return 0;
  }
  if (connection->holds_packets()) {
    connection->hold(std::move(packet));
  } else {
    packet->to = route.agent;
    connection->send_to_peer(std::move(packet), last_serial_);
  }
  const std::uint64_t queued = connection->queued_bytes();
  note_spent(queued - queued_before);
  return is_public() && is_answer ? 0 : queued;
}

void OpenMesh::send_again(detail::PacketQueue packets) {
  while (!packets.empty()) send(packets.pop());
}

std::uint64_t OpenMesh::unsent_bytes(Address address) const {
  if (const PeerTable::Peer* peer = peers_.find(address).peer) return peer->send_connection->queued_bytes();
  const auto dial = dials_.find(AddressBook::of_process().node_of(address));
  return dial != dials_.end() ? dial->second->queued_bytes() : 0;
}

bool OpenMesh::reaches(Address address) {
  if (route_to(address).peer != nullptr) return true;
  dial(address);
  return false;
}

Address OpenMesh::listener_at(Address port) const {
  const auto own = own_ports_.find(port);
  return own != own_ports_.end() ? own->second : peers_.find(port).agent;
}

void OpenMesh::received(OpenConnection& connection, PacketPtr packet) {
  const PeerTable::Peer& peer = *peers_.find(connection.peer()).peer;
  peer.newest_open.require(connection);
  if (detail::holds_records(*packet)) {
    const std::size_t verified = connection.count_verified(take_records(*packet, is_public()));
    if (is_public() && verified > limits::max_public_records_per_tick) pause(connection);
    return;
  }
  if (packet->from != connection.peer()) {
    if (Addressing::is_well_known(packet->from) || route_to(packet->from).peer != &peer)
      throw Error("it sent a packet in another's name");
    if (is_public() && peer.addresses.size() > limits::max_public_agents_per_peer)
      throw Error("it sent from too many agents");
  }
  if (!listener_.received(std::move(packet))) pause(connection);
}

void OpenMesh::pause(OpenConnection& connection) {
  if (connection.is_paused()) return;
  connection.pause_reading();
  paused_.push_back(connection.weak_from_this());
}

void OpenMesh::resume_reading() {
  for (const auto& paused : std::exchange(paused_, {})) {
    if (const auto connection = paused.lock()) connection->resume_reading();
  }
}

void OpenMesh::note_open(OpenConnection& connection) {
  PeerTable::Peer& peer = *peers_.find(connection.peer()).peer;
  if (!peer.newest_open.note(connection)) return;
  for (const auto& other : others_of(connection)) {
    if (other->was_used_by_peer()) drop(*other, "it has moved on to a newer connection");
  }
}

std::vector<std::shared_ptr<OpenConnection>> OpenMesh::others_of(const OpenConnection& connection) const {
  std::vector<std::shared_ptr<OpenConnection>> others;
  for (OpenConnection* other : peers_.find(connection.peer()).peer->connections) {
    if (other != &connection) others.push_back(connections_.at(other));
  }
  return others;
}

void OpenMesh::expel(Address address, const std::string& cause) {
  const Address node = AddressBook::of_process().node_of(address);
  while (const PeerTable::Peer* peer = peers_.find(node).peer) {
    OpenConnection& connection = *peer->connections.back();
    connection.is_closed() ? drop(connection, cause) : connection.expel(cause);
  }
}

void OpenMesh::closed(OpenConnection& connection, std::error_code error, const std::string& cause) {
  const auto kept_alive = connection.shared_from_this();
  const PeerTable::Peer* const peer = peers_.find(connection.peer()).peer;
  if (peer == nullptr || std::ranges::count(peer->connections, &connection) == 0) {
    const std::string text =
        fmt::format("no connection with {}: {}", connection.name(), in_open_terms(error, cause));
    forget(connection);
    if (connection.was_dialled()) {
      dial_failed(connection, text);
    } else if (is_disagreement(error)) {
      ++totals_.refused;
      listener_.warn(text);
    }
    return;
  }
  if (is_disagreement(error)) {
    ++totals_.refused;
    listener_.warn(fmt::format("dropped {}: {}", connection.name(), cause));
  }
  // The peer may wait on another connection for a reply that has gone down with this one.
  if (!connection.is_all_read()) {
    for (const auto& other : others_of(connection)) drop(*other, cause);
  }
  drop(connection, fmt::format("the connection with {} broke: {}", connection.name(), cause));
}

void OpenMesh::forget(OpenConnection& connection) {
  connection.close();
  unidentified_.erase(connection.number());
  connections_.erase(&connection);
}

/// For a connection whose peer is known. Dropping one may drop others, by sending what it held.
void OpenMesh::drop(OpenConnection& connection, const std::string& cause) {
  if (!connections_.contains(&connection)) return;
  const auto kept_alive = connection.shared_from_this();
  const std::vector<Address> addresses = peers_.find(connection.peer()).peer->addresses;
  // This comes first, while the peer's ports still lead to it.
  if (!connection.may_end_quietly()) listener_.lost(addresses, cause);
  const bool has_left = peers_.remove(connection);
  forget(connection);
  // The book may have forgotten it during a long connection.
  if (!is_visitor(connection.peer())) {
    using Standing = AddressBook::Standing;
    AddressBook::of_process().add(connection.introduction().record,
                                  connection.has_carried_own_traffic() ? Standing::used : Standing::heard);
  }
  if (connection.may_end_quietly() && connection.has_held()) {
    send_again(connection.release_held());
  } else if (connection.may_end_quietly() && has_left) {
    listener_.left(addresses);
  }
  listener_.made_room();
}

void OpenMesh::announce_stop() {
  is_stopping_ = true;
  for (const auto& [connection, owner] : connections_) {
    if (is_visitor(connection->peer())) connection->announce_stop();
  }
}

bool OpenMesh::have_visitors_finished() const {
  return unidentified_.empty() &&
         std::ranges::none_of(connections_, [](const auto& entry) { return entry.first->awaits_finish(); });
}

void OpenMesh::acknowledge() {
  for (const auto& [connection, owner] : connections_) connection->acknowledge();
}

bool OpenMesh::is_all_read() const {
  return std::ranges::all_of(connections_, [](const auto& entry) {
    const OpenConnection& connection = *entry.first;
    return is_visitor(connection.peer()) || (connection.is_all_read() && !connection.has_held());
  });
}

void OpenMesh::say_goodbye() {
  for (const auto& [connection, owner] : connections_) {
    if (connection->is_established() && !connection->has_held()) connection->say_goodbye();
  }
}

bool OpenMesh::is_all_written() const {
  return std::ranges::all_of(connections_, [](const auto& entry) { return entry.first->unsent_bytes() == 0; });
}

ConnectionCounts OpenMesh::counts() const {
  ConnectionCounts counts = totals_;
  for (const auto& [connection, owner] : connections_) {
    ++(connection->is_established() ? counts.connections : counts.handshakes);
    counts.unsent_bytes += connection->queued_bytes();
  }
  return counts;
}

}  // namespace amphi::real
