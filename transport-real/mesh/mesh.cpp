// Decides when a connection is opened, which one is used for sending, and when one is given up.
#include "transport-real/mesh/mesh.hpp"

#include <algorithm>

namespace amphi::real {
namespace {

constexpr double max_handshake_seconds = 10;
constexpr std::size_t max_unidentified_connections = 512;
constexpr std::size_t max_warnings = 20;

/// Whether the connection was accepted and has not yet finished its handshake.
bool is_unidentified(const std::shared_ptr<Connection>& connection) {
  return !connection->was_dialled() && !connection->is_established();
}

std::string no_connection(Connection& connection, const std::string& cause) {
  return fmt::format("no connection with {}: {}", connection.name(), cause);
}

}  // namespace

Mesh::Mesh(Reactor& reactor, Settings settings, Listener& listener)
    : reactor_(reactor),
      settings_(std::move(settings)),
      listener_(listener),
      dialler_(reactor, settings_.tls ? &settings_.credentials.key : nullptr),
      peers_(settings_.nodes),
      last_serial_(wall_clock_nanoseconds()) {
  tick();
}

std::uint16_t Mesh::listen(const Endpoint& endpoint) {
  return dialler_.listen(endpoint, [this](std::error_code error, std::unique_ptr<Stream> stream) {
    accepted(error, std::move(stream));
  });
}

void Mesh::place(NodeId node, Endpoint endpoint) {
  if (std::exchange(peers_[node].endpoint, std::move(endpoint)).machine.empty()) return;
  for (const auto& connection : std::vector(connections_)) {
    if (!is_unidentified(connection) && connection->peer() == node) drop(*connection);
  }
  listener_.lost(node);
}

Connection& Mesh::connection_to(NodeId node) {
  Peer& peer = peers_[node];
  if (!peer.send_connection) {
    peer.send_connection = connections_.emplace_back(std::make_shared<Connection>(*this, dial(node), node));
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
  Connection& connection = connection_to(node);
  if (!std::exchange(peer.has_sent_open, true)) connection.send_signal(Signal::Kind::open, ++last_serial_);
  connection.send_packet(std::move(packet));
  return connection.unsent_bytes();
}

std::uint64_t Mesh::unsent_bytes(NodeId node) const {
  return peers_[node].send_connection ? peers_[node].send_connection->unsent_bytes() : 0;
}

bool Mesh::reaches(NodeId node) { return connection_to(node).is_established(); }

void Mesh::accepted(std::error_code error, std::unique_ptr<Stream> stream) {
  if (error) {
    listener_.give_up("cannot accept a connection: " + error.message());
    return;
  }
  if (static_cast<std::size_t>(std::ranges::count_if(connections_, is_unidentified)) >=
      max_unidentified_connections + peers_.size()) {
    drop(**std::ranges::find_if(connections_, is_unidentified));
  }
  connections_.emplace_back(std::make_shared<Connection>(*this, std::move(stream), std::nullopt))->open();
}

void Mesh::established(Connection& connection) {
  if (connection.peer() >= peers_.size()) throw Error("it is not in this run");
  Peer& peer = peers_[connection.peer()];
  peer.was_ever_connected = true;
  peer.refusal.clear();
  if (!peer.send_connection)
    peer.send_connection = std::static_pointer_cast<Connection>(connection.shared_from_this());
}

void Mesh::note_serial(NodeId node, std::uint64_t serial) {
  peers_[node].latest_serial = std::max(peers_[node].latest_serial, serial);
}

void Mesh::closed(Connection& connection, std::error_code error, const std::string& cause) {
  const NodeId node = connection.peer();
  const bool is_known = connection.was_dialled() || connection.was_established();
  const bool is_fault = !connection.heard_goodbye() || !connection.is_all_read();
  const std::string true_cause = connection.was_established() ? cause : note_refusal(connection, error, cause);
  const Handshake& handshake = connection.handshake();
  if (is_out_of_resources(error)) {
    listener_.give_up(fmt::format("cannot connect to {}: {}", connection.name(), cause));
  } else if (connection.was_dialled() && handshake.has_proved_other_roster() && !has_met_a_peer()) {
    // A node that others agree with goes on, so that one wrong file does not end a whole service.
    listener_.give_up(peers_[node].refusal);
  } else if (is_disagreement(error) || !handshake.mismatch().empty() ||
             (connection.was_dialled() && !peers_[node].was_ever_connected)) {
    report_failure_to_connect(connection, true_cause);
  }
  drop(connection);
  if (is_known && is_fault) listener_.lost(node);
}

std::string Mesh::note_refusal(Connection& connection, std::error_code error, const std::string& cause) {
  const Handshake& handshake = connection.handshake();
  const bool has_hung_up =
      is_hang_up(error) && connection.was_dialled() && may_not_have_started(connection.peer());
  std::string true_cause = explain_tls_failure(error).value_or(cause);
  if (handshake.has_proved_other_roster()) {
    true_cause = fmt::format("{}; the peers file must be the same on every machine", handshake.mismatch());
  } else if (is_hang_up(error) && !handshake.mismatch().empty()) {
    true_cause = handshake.mismatch();
  } else if (has_hung_up) {
    true_cause = "it hung up during the handshake; it may have another peers file, or only one side has --tls";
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

void Mesh::report_failure_to_connect(Connection& connection, const std::string& cause) {
  const std::string text = no_connection(connection, cause);
  warn(text, cause);
  if (connection.was_dialled() && !peers_[connection.peer()].was_ever_connected)
    listener_.cannot_reach(connection.peer(), text);
}

void Mesh::drop(Connection& connection) {
  const auto kept_alive = connection.shared_from_this();
  connection.close();
  std::erase_if(connections_, [&](const auto& other) { return other.get() == &connection; });
  if (connection.peer() >= peers_.size()) return;
  if (Peer& peer = peers_[connection.peer()]; peer.send_connection.get() == &connection) {
    peer.send_connection.reset();
    peer.has_sent_open = false;
    listener_.made_room();
  }
}

double Mesh::tick_seconds() const { return std::min(settings_.max_stall / 10, 1.0); }

/// Silence is counted in ticks, so that a process that was itself stopped does not blame the others.
void Mesh::tick() {
  for (const auto& connection : std::vector(connections_)) {
    const double silence = connection->tick() * tick_seconds();
    const bool unidentified = is_unidentified(connection);
    if (silence <= (unidentified ? std::min(max_handshake_seconds, settings_.max_stall) : settings_.max_stall))
      continue;
    if (!unidentified && !connection->was_established())
      report_failure_to_connect(*connection, "it does not answer");
    drop(*connection);
    if (!unidentified) listener_.lost(connection->peer());
  }
  reactor_.after(tick_seconds(), [this] { tick(); });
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

}  // namespace amphi::real
