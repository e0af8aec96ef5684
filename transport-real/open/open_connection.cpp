// The states through which an open connection goes, and the signals that move it between them.
#include "transport-real/open/open_connection.hpp"

#include "transport-real/open/open_mesh.hpp"

namespace amphi::real {

OpenConnection::OpenConnection(OpenMesh& mesh, std::unique_ptr<Stream> stream, std::optional<Dial> dial,
                               std::uint64_t listener)
    : Connection(mesh.reactor_, std::move(stream), dial.has_value(), detail::SchemaExchange::Send::all_types),
      mesh_(mesh),
      credentials_(mesh.credentials_),
      dial_(std::move(dial).value_or(Dial())),
      listener_(listener) {
  if (credentials_->is_public) reader().limit_payloads(limits::max_public_message_bytes);
}

void OpenConnection::open() {
  if (is_closed()) return;
  stream().open(then([this](std::size_t /*bytes*/) {
    const Address expected = detail::Addressing::is_well_known(dial_.target) ? Address() : dial_.target;
    handshake_ = std::make_unique<OpenHandshake>(
        *credentials_, OpenHandshake::Circumstances{was_dialled(), stream().channel_binding(), expected,
                                                    listener_, mesh_.is_stopping_});
    shake_hands();
  }));
}

bool OpenConnection::heard_hello(Bytes hello) {
  if (was_dialled() || version_in(hello) != listed_version || credentials_->roster.empty()) return true;
  mesh_.hand_over(*this, release_stream(), hello);
  return false;
}

void OpenConnection::greeted() {
  peer_ = handshake_->peer();
  peer_incarnation_ = handshake_->peer_incarnation();
  handshake_.reset();
  state_ = State::open;
  idle_seconds_ = 0;
  mesh_.established(*this);
}

void OpenConnection::hold(PacketPtr packet) {
  held_bytes_ += detail::envelope_bytes + packet->weight();
  held_.push(std::move(packet));
}

detail::PacketQueue OpenConnection::release_held() {
  held_bytes_ = 0;
  return std::exchange(held_, {});
}

void OpenConnection::send_to_peer(PacketPtr packet, std::uint64_t& last_serial) {
  idle_seconds_ = 0;
  has_carried_own_traffic_ |= packet->kind <= PacketKind::request;
  send_packet(std::move(packet), last_serial);
}

void OpenConnection::pass_time(double seconds) {
  idle_seconds_ += seconds;
  stuck_seconds_ = queued_bytes() > limits::max_unsent_bytes ? stuck_seconds_ + seconds : 0;
}

void OpenConnection::offer_to_close() {
  state_ = State::offered_to_close;
  idle_seconds_ = 0;
  acknowledge();
  send_signal(Signal::Kind::finish);
}

void OpenConnection::announce_stop() {
  if (state_ != State::open) return;
  awaits_finish_ = has_announced_stop_ = true;
  send_signal(Signal::Kind::stopping);
}

void OpenConnection::say_goodbye() {
  acknowledge();
  if (std::exchange(state_, State::said_goodbye) != State::said_goodbye) send_signal(Signal::Kind::goodbye);
}

bool OpenConnection::may_end_quietly() const {
  return is_all_read() &&
         (heard_goodbye() || state_ == State::offered_to_close || state_ == State::said_goodbye);
}

void OpenConnection::take_packet(PacketPtr packet) {
  idle_seconds_ = 0;
  mesh_.received(*this, std::move(packet));
}

void OpenConnection::take_signal(Signal signal) {
  switch (signal.kind) {
    case Signal::Kind::open: mesh_.note_open(*this); break;
    case Signal::Kind::ack: break;
    case Signal::Kind::unknown_type: mesh_.listener_.dropped(describe_unknown_type(signal.number)); break;
    case Signal::Kind::finish: answer_finish(); break;
    case Signal::Kind::goodbye:
      state_ = State::said_goodbye;
      acknowledge();
      end_if_written();
      break;
    case Signal::Kind::stay:
      if (state_ != State::offered_to_close) break;
      state_ = State::open;
      mesh_.send_again(release_held());
      break;
    case Signal::Kind::stopping:
      if (!is_visitor(credentials_->identity.address()) || state_ != State::open) break;
      state_ = State::draining;
      send_signal(Signal::Kind::finish);
      mesh_.expect_restart();
      break;
  }
  // A peer that asks without reading the answers must not fill the memory with them.
  if (signal.kind == Signal::Kind::finish && !is_closed()) mesh_.note_spent(detail::envelope_bytes);
}

void OpenConnection::answer_finish() {
  if (has_announced_stop_) {
    awaits_finish_ = false;
    mesh_.listener_.made_room();
  } else if (state_ == State::offered_to_close || (is_all_read() && !mesh_.is_needed(*this))) {
    say_goodbye();
  } else {
    idle_seconds_ = 0;
    send_signal(Signal::Kind::stay);
  }
}

void OpenConnection::end_if_written() {
  if (heard_goodbye() && unsent_bytes() == 0) fail({}, "it has ended");
}

void OpenConnection::bytes_arrived(std::size_t bytes) {
  Connection::bytes_arrived(bytes);
  mesh_.listener_.heard();
  mesh_.note_spent(bytes);
}

void OpenConnection::bytes_written() {
  stuck_seconds_ = 0;
  mesh_.listener_.made_room();
  end_if_written();
}

void OpenConnection::closed(std::error_code error, const std::string& cause) {
  if (handshake_ && handshake_->is_peer_stopping()) mesh_.expect_restart();
  mesh_.closed(*this, error, cause);
}

}  // namespace amphi::real
