// Runs the handshake on a new connection, and then handles its signals and counts its packets.
#include "transport-real/mesh/connection.hpp"

#include "core/message/types.hpp"
#include "transport-real/mesh/mesh.hpp"

namespace amphi::real {

Connection::Connection(Mesh& mesh, std::unique_ptr<Stream> stream, std::optional<NodeId> peer)
    : Channel(mesh.reactor_, std::move(stream)),
      mesh_(mesh),
      was_dialled_(peer.has_value()),
      handshake_(peer ? Handshake::dial(mesh.settings_.credentials, mesh.settings_.self, *peer)
                      : Handshake::accept(mesh.settings_.credentials, mesh.settings_.self)) {}

void Connection::open() {
  constexpr double seconds_between_tries = 0.1;
  if (is_closed()) return;
  stream().open([this, continue_or_fail = then([this](std::size_t /*bytes*/) { shake_hands(); })](
                    std::error_code error, std::size_t bytes) {
    if (!error || is_disagreement(error) || is_out_of_resources(error) || !was_dialled_ || is_closed() ||
        !mesh_.may_not_have_started(peer())) {
      continue_or_fail(error, bytes);
      return;
    }
    mesh_.note_refusal(*this, error, error.message());
    reactor().after(seconds_between_tries, [this, self = shared_from_this()] {
      replace_stream(mesh_.dial(peer()));
      open();
    });
  });
}

void Connection::shake_hands() {
  const auto after_output = [this](std::size_t /*bytes*/) {
    if (handshake_.wanted() > 0) {
      handshake_input_.resize(handshake_.wanted());
      read_handshake(0);
    } else if (!handshake_.mismatch().empty()) {
      throw Error(std::string(handshake_.mismatch()));
    } else {
      silent_ticks_ = 0;
      mesh_.established(*this);
      establish(handshake_.peer_layout());
    }
  };
  const Bytes output = handshake_.output();
  output.empty() ? after_output(0) : stream().write_all({&output, 1}, then(after_output));
}

void Connection::read_handshake(std::size_t bytes_read) {
  stream().read_some(std::span(handshake_input_).subspan(bytes_read),
                     then([this, bytes_read](std::size_t bytes) {
                       if (bytes_read + bytes < handshake_input_.size()) {
                         read_handshake(bytes_read + bytes);
                       } else {
                         handshake_.feed(handshake_input_);
                         shake_hands();
                       }
                     }));
}

void Connection::send_packet(PacketPtr packet) {
  if (PacketPtr schema = schemas_.introduce(*packet)) send_packet(std::move(schema));
  ++packets_sent_;
  send(std::move(packet));
}

void Connection::send_signal(Signal::Kind kind, std::uint64_t number) { send(frame_of({kind, number})); }

void Connection::acknowledge() {
  if (std::exchange(packets_reported_, packets_received_) != packets_received_)
    send_signal(Signal::Kind::ack, packets_received_);
}

int Connection::tick() {
  // The ack is sent even if no packet has been completed. It shows the peer that this node is alive while it
  // reads a long frame, or has paused reading for a busy agent.
  if (is_established() && (std::exchange(arrivals_to_answer_, 0) > 0 || is_paused())) {
    send_signal(Signal::Kind::ack, packets_reported_ = packets_received_);
  }
  silent_ticks_ = is_established() && (is_all_read() || is_paused()) ? 0 : silent_ticks_ + 1;
  return silent_ticks_;
}

void Connection::bytes_arrived() {
  silent_ticks_ = 0;
  ++arrivals_to_answer_;
  mesh_.listener_.heard();
}

void Connection::received(PacketPtr packet) {
  if (const std::optional<Signal> signal = signal_in(*packet)) {
    handle_signal(*signal);
    return;
  }
  if (peer_serial_ != mesh_.peers_[peer()].latest_serial) throw Error("it has moved on to a newer connection");
  ++packets_received_;
  ++arrivals_to_answer_;
  packet = schemas_.receive(std::move(packet));
  if (!packet || (packet->kind == PacketKind::message && !is_known_or_report(*packet))) return;
  if (!mesh_.listener_.received(peer(), std::move(packet))) pause_reading();
}

void Connection::handle_signal(Signal signal) {
  switch (signal.kind) {
    case Signal::Kind::open:
      peer_serial_ = signal.number;
      mesh_.note_serial(peer(), peer_serial_);
      break;
    case Signal::Kind::ack:
      // If an ack were answered with an ack, the exchange would never end.
      if (arrivals_to_answer_ > 0) --arrivals_to_answer_;
      packets_acknowledged_ = signal.number;
      break;
    case Signal::Kind::goodbye: heard_goodbye_ = true; break;
    case Signal::Kind::unknown_type:
      if (detail::SchemaExchange::is_own_type(signal.number)) break;
      mesh_.warn(fmt::format("{} drops {}: its program has no such type, or one with other fields", name(),
                             detail::type_name(signal.number)));
      break;
  }
}

/// An unknown type is reported to the sender, since only the sender's program knows its name. Requests do not
/// come here, because the agent that receives one refuses it.
bool Connection::is_known_or_report(const Packet& packet) {
  const detail::TypeId type = packet.type;
  if (type == last_known_type_ || detail::is_known(packet)) {
    last_known_type_ = type;
    return true;
  }
  if (std::exchange(last_unknown_type_, type) != type) send_signal(Signal::Kind::unknown_type, type);
  return false;
}

void Connection::bytes_written() { mesh_.listener_.made_room(); }

void Connection::closed(std::error_code error, const std::string& cause) { mesh_.closed(*this, error, cause); }

}  // namespace amphi::real
