// Decides when a connection is opened, which one is used for sending, and when one is given up.
#include "transport-real/mesh/mesh.hpp"

#include <algorithm>

namespace amphi::real {
namespace {

constexpr std::size_t max_unidentified_connections = 512;
constexpr std::size_t max_warnings = 20;

/// Whether the connection was accepted and has not yet finished its handshake.
bool is_unidentified(const std::shared_ptr<ListedConnection>& connection) {
  return !connection->was_dialled() && !connection->is_established();
}

bool is_fault_to_lose(const ListedConnection& connection) {
  return !connection.heard_goodbye() || !connection.is_all_read();
}

/// The first release refuses a peer whose serials do not grow across its restarts. For any later one, this
/// number may be anything.
std::uint64_t first_serial() {
  const std::chrono::nanoseconds since_1970 = std::chrono::system_clock::now().time_since_epoch();
  return static_cast<std::uint64_t>(std::max<std::int64_t>(since_1970.count(), 0));
}

std::string no_connection(ListedConnection& connection, const std::string& cause) {
  return fmt::format("no connection with {}: {}", connection.name(), cause);
}

}  // namespace

Mesh::Mesh(Reactor& reactor, Settings settings, Listener& listener)
    : reactor_(reactor),
      settings_(std::move(settings)),
      listener_(listener),
      dialler_(reactor, settings_.tls ? Tls::with_key(settings_.credentials.key) : nullptr),
      peers_(settings_.nodes),
      last_serial_(first_serial()) {
  tick();
}

std::uint16_t Mesh::listen(const Endpoint& endpoint) {
  return dialler_.listen(endpoint, [this](std::error_code error, std::unique_ptr<Stream> stream) {
    if (error) {
      listener_.give_up("cannot accept a connection: " + error.message());
    } else {
      add_accepted(std::move(stream)).open();
    }
  });
}

void Mesh::adopt(std::unique_ptr<Stream> stream, Bytes hello) { add_accepted(std::move(stream)).resume(hello); }

void Mesh::place(NodeId node, Endpoint endpoint) {
  if (std::exchange(peers_[node].endpoint, std::move(endpoint)).machine.empty()) return;
  for (const auto& connection : std::vector(connections_)) {
    if (!is_unidentified(connection) && connection->peer() == node) drop(*connection);
  }
  listener_.lost(node);
}

ListedConnection& Mesh::connection_to(NodeId node) {
  Peer& peer = peers_[node];
  if (!peer.send_connection) {
    peer.send_connection =
        connections_.emplace_back(std::make_shared<ListedConnection>(*this, dial(node), node));
    reactor_.dispatch([connection = peer.send_connection] { connection->open(); });
  }
  return *peer.send_connection;
}

std::uint64_t Mesh::send(NodeId node, PacketPtr packet) {
  Peer& peer = peers_[node];
  if (!peer.send_connection && peer.endpoint.machine.empty()) {
    listener_.lost(node);
    return 0;
  }
  ListedConnection& connection = connection_to(node);
  connection.send_packet(std::move(packet), last_serial_);
  return connection.unsent_bytes();
}

std::uint64_t Mesh::unsent_bytes(NodeId node) const {
  return peers_[node].send_connection ? peers_[node].send_connection->unsent_bytes() : 0;
}

bool Mesh::reaches(NodeId node) { return connection_to(node).is_established(); }

ListedConnection& Mesh::add_accepted(std::unique_ptr<Stream> stream) {
  if (static_cast<std::size_t>(std::ranges::count_if(connections_, is_unidentified)) >=
      max_unidentified_connections + peers_.size()) {
    drop(**std::ranges::find_if(connections_, is_unidentified));
  }
  return *connections_.emplace_back(std::make_shared<ListedConnection>(*this, std::move(stream), std::nullopt));
}

void Mesh::established(ListedConnection& connection) {
  if (connection.peer() >= peers_.size()) throw Error("it is not in this run");
  Peer& peer = peers_[connection.peer()];
  ++totals_.established;
  peer.was_ever_connected = true;
  peer.refusal.clear();
  // If the peer has restarted, what is sent on a connection to its earlier self would be lost.
  drop_others(connection, [&](const ListedConnection& other) {
    return other.handshake().peer_incarnation() != connection.handshake().peer_incarnation();
  });
  if (!peer.send_connection)
    peer.send_connection = std::static_pointer_cast<ListedConnection>(connection.shared_from_this());
}

void Mesh::note_open(ListedConnection& connection) {
  if (peers_[connection.peer()].newest_open.note(connection))
    drop_others(connection, &ListedConnection::was_used_by_peer);
}

void Mesh::closed(ListedConnection& connection, std::error_code error, const std::string& cause) {
  const NodeId node = connection.peer();
  const bool is_known = connection.was_dialled() || connection.was_established();
  const std::string true_cause = connection.was_established() ? cause : note_refusal(connection, error, cause);
  const Handshake& handshake = connection.handshake();
  if (is_disagreement(error)) ++totals_.refused;
  if (is_out_of_resources(error)) {
    listener_.give_up(fmt::format("cannot connect to {}: {}", connection.name(), cause));
  } else if (connection.was_dialled() && handshake.has_proved_other_roster() && !has_met_a_peer()) {
    // A node that others agree with goes on, so that one wrong file does not end a whole service.
    listener_.give_up(peers_[node].refusal);
  } else if (is_disagreement(error) || !handshake.mismatch().empty() ||
             (connection.was_dialled() && !peers_[node].was_ever_connected)) {
    report_failure_to_connect(connection, true_cause);
  }
  is_known&& is_fault_to_lose(connection) ? drop_broken(connection) : drop(connection);
}

std::string Mesh::note_refusal(ListedConnection& connection, std::error_code error, const std::string& cause) {
  const Handshake& handshake = connection.handshake();
  const bool has_hung_up =
      is_hang_up(error) && connection.was_dialled() && may_not_have_started(connection.peer());
  std::string true_cause = cause;
  if (handshake.has_proved_other_roster()) {
    true_cause = fmt::format("{}; the peers file must be the same on every machine", handshake.mismatch());
  } else if (is_hang_up(error) && !handshake.mismatch().empty()) {
    true_cause = handshake.mismatch();
  } else if (has_hung_up) {
    true_cause =
        "it hung up during the handshake; it may have another peers file, or only one side has --tls, or "
        "it is another program";
  }
  if (connection.was_dialled() && (is_disagreement(error) || has_hung_up)) {
    peers_[connection.peer()].refusal = no_connection(connection, true_cause);
  } else if (handshake.has_proved_other_roster()) {
    refusal_of_caller_ = no_connection(connection, true_cause);
  }
  return true_cause;
}

bool Mesh::has_met_a_peer() const { return std::ranges::any_of(peers_, &Peer::was_ever_connected); }

std::string Mesh::standing_refusal() const {
  for (const Peer& peer : peers_) {
    if (!peer.refusal.empty()) return peer.refusal;
  }
  return has_met_a_peer() ? "" : refusal_of_caller_;
}

void Mesh::warn(const std::string& text, const std::string& topic) {
  if (warned_topics_.size() < max_warnings && warned_topics_.insert(topic).second) listener_.warn(text);
}

void Mesh::report_failure_to_connect(ListedConnection& connection, const std::string& cause) {
  const std::string text = no_connection(connection, cause);
  warn(text, cause);
  if (connection.was_dialled() && !peers_[connection.peer()].was_ever_connected)
    listener_.cannot_reach(connection.peer(), text);
}

void Mesh::drop(ListedConnection& connection) {
  const auto kept_alive = connection.shared_from_this();
  connection.close();
  std::erase_if(connections_, [&](const auto& other) { return other.get() == &connection; });
  if (connection.peer() >= peers_.size()) return;
  if (Peer& peer = peers_[connection.peer()]; peer.send_connection.get() == &connection) {
    peer.send_connection.reset();
    listener_.made_room();
  }
}

void Mesh::drop_others(const ListedConnection& kept,
                       const std::function<bool(const ListedConnection&)>& is_outdated) {
  std::vector<std::shared_ptr<ListedConnection>> outdated;
  std::ranges::copy_if(connections_, std::back_inserter(outdated), [&](const auto& other) {
    return other.get() != &kept && other->is_established() && other->peer() == kept.peer() &&
           is_outdated(*other);
  });
  for (const auto& connection : outdated) drop(*connection);
  if (std::ranges::any_of(outdated, [](const auto& connection) { return is_fault_to_lose(*connection); }))
    listener_.lost(kept.peer());
}

void Mesh::drop_broken(ListedConnection& connection) {
  const auto kept_alive = connection.shared_from_this();
  drop(connection);
  // The peer may wait on another connection for a reply that has gone down with this one.
  if (connection.was_established() && !connection.is_all_read()) {
    for (const auto& other : std::vector(connections_)) {
      if (other->is_established() && other->peer() == connection.peer()) drop(*other);
    }
  }
  listener_.lost(connection.peer());
}

void Mesh::tick() {
  for (const auto& connection : std::vector(connections_)) {
    if (connection->is_closed() || connection->tick(settings_.max_stall)) continue;
    if (is_unidentified(connection)) {
      drop(*connection);
      continue;
    }
    if (!connection->was_established()) report_failure_to_connect(*connection, "it does not answer");
    is_fault_to_lose(*connection) ? drop_broken(*connection) : drop(*connection);
  }
  reactor_.after(Connection::tick_seconds(settings_.max_stall), [this] { tick(); });
}

void Mesh::resume_reading() {
  for (const auto& connection : connections_) connection->resume_reading();
}

void Mesh::acknowledge() {
  for (const auto& connection : connections_) connection->acknowledge();
}

bool Mesh::is_all_read() const { return std::ranges::all_of(connections_, &Connection::is_all_read); }

void Mesh::say_goodbye() {
  acknowledge();
  for (const auto& connection : connections_) connection->send_signal(Signal::Kind::goodbye);
}

bool Mesh::is_all_written() const {
  return std::ranges::all_of(connections_, [](const auto& connection) {
    return !connection->is_established() || connection->unsent_bytes() == 0;
  });
}

void Mesh::add_to(ConnectionCounts& counts) const {
  counts.established += totals_.established;
  counts.refused += totals_.refused;
  for (const auto& connection : connections_) {
    ++(connection->is_established() ? counts.connections : counts.handshakes);
    counts.unsent_bytes += connection->unsent_bytes();
  }
}

}  // namespace amphi::real
