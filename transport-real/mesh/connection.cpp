// Runs the handshake on a new connection, and then handles its signals and counts its packets.
#include "transport-real/mesh/connection.hpp"

#include <atomic>

#include "core/message/types.hpp"

namespace amphi::real {
namespace {

constexpr double max_handshake_seconds = 10;
/// A peer answers at its next tick, which may be a second away.
constexpr double min_seconds_to_answer_probe = 2;

std::atomic<std::uint64_t> connections_made = 0;

}  // namespace

/// A connection that was made after the newest `open` came is newer whatever its serial. So a peer that
/// restarts need not remember its serials.
bool NewestOpen::note(const Connection& connection) {
  if (connection.peer_serial_ <= serial_ && connection.number_ <= connections_before_) return false;
  serial_ = connection.peer_serial_;
  connections_before_ = connections_made;
  return true;
}

void NewestOpen::require(const Connection& connection) const {
  if (connection.peer_serial_ != serial_) throw Error("it has moved on to a newer connection");
}

Connection::Connection(Reactor& reactor, std::unique_ptr<Stream> stream, bool was_dialled,
                       detail::SchemaExchange::Send schemas)
    : Channel(reactor, std::move(stream)),
      number_(++connections_made),
      was_dialled_(was_dialled),
      schemas_(schemas) {}

void Connection::shake_hands() {
  const auto after_output = [this](std::size_t /*bytes*/) {
    if (greeting().wanted() > 0) {
      handshake_bytes_.resize(greeting().wanted());
      read_handshake(0);
    } else if (!greeting().mismatch().empty()) {
      throw Error(std::string(greeting().mismatch()));
    } else {
      handshake_bytes_ = std::vector<std::byte>();
      silent_seconds_ = owing_seconds_ = 0;
      const detail::Layout layout = greeting().peer_layout();
      greeted();
      if (!is_closed()) establish(layout);
    }
  };
  const Bytes output = greeting().output();
  output.empty() ? after_output(0) : stream().write_all({&output, 1}, then(after_output));
}

void Connection::read_handshake(std::size_t bytes_read) {
  const auto take = [this, bytes_read](std::size_t bytes) {
    const Bytes input = std::span(handshake_bytes_).first(bytes_read + bytes);
    answer_if_refused([&] {
      if (!has_heard_hello_) check_start_of_hello(input);
      if (input.size() < handshake_bytes_.size()) {
        read_handshake(input.size());
      } else if (std::exchange(has_heard_hello_, true) || heard_hello(input)) {
        feed_greeting(input);
      }
    });
  };
  stream().read_some(std::span(handshake_bytes_).subspan(bytes_read), then(take));
}

void Connection::feed_greeting(Bytes input) {
  greeting().feed(input);
  shake_hands();
}

void Connection::answer_if_refused(const std::function<void()>& step) {
  try {
    step();
  } catch (const Refusal& refusal) {
    if (was_dialled_) throw;
    handshake_bytes_ = refusal.answer;
    const Bytes answer = handshake_bytes_;
    stream().write_all({&answer, 1}, [this, self = shared_from_this(), cause = std::string(refusal.what())](
                                         std::error_code /*error*/, std::size_t /*bytes*/) {
      fail(std::make_error_code(std::errc::protocol_error), cause);
    });
  }
}

void Connection::send_packet(PacketPtr packet, std::uint64_t& last_serial) {
  if (own_serial_ == 0) send_signal(Signal::Kind::open, own_serial_ = ++last_serial);
  if (PacketPtr schema = schemas_.introduce(*packet)) send_packet(std::move(schema), last_serial);
  ++packets_sent_;
  send(std::move(packet));
}

void Connection::send_signal(Signal::Kind kind, std::uint64_t number) { send(frame_of({kind, number})); }

void Connection::acknowledge() {
  if (std::exchange(packets_reported_, packets_received_) != packets_received_)
    send_signal(Signal::Kind::ack, packets_received_);
}

bool Connection::tick(double max_stall) {
  const double seconds = tick_seconds(max_stall);
  if (!is_established()) {
    owing_seconds_ += seconds;
    return owing_seconds_ <= (was_dialled_ ? max_stall : std::min(max_handshake_seconds, max_stall));
  }
  // The ack is sent even if no packet has been completed. It shows the peer that this node is alive while it
  // reads a long frame, or has paused reading for a busy agent.
  if (std::exchange(arrivals_to_answer_, 0) > 0 || is_paused())
    send_signal(Signal::Kind::ack, packets_reported_ = packets_received_);
  silent_seconds_ = is_paused() ? 0 : silent_seconds_ + seconds;
  owing_seconds_ = is_paused() || is_all_read() ? 0 : owing_seconds_ + seconds;

  // A repeated `open` changes nothing, and every release answers it with an ack.
  const double patience = std::max(max_stall, min_seconds_to_answer_probe);
  if (silent_seconds_ >= (probes_ + 1) * patience / 2) {
    ++probes_;
    send_signal(Signal::Kind::open, own_serial_);
  }
  return owing_seconds_ <= max_stall && silent_seconds_ <= 1.5 * patience;
}

void Connection::bytes_arrived(std::size_t /*bytes*/) {
  silent_seconds_ = owing_seconds_ = 0;
  probes_ = 0;
  ++arrivals_to_answer_;
}

void Connection::received(PacketPtr packet) {
  if (const std::optional<Signal> signal = signal_in(*packet)) {
    handle_signal(*signal);
    return;
  }
  ++packets_received_;
  ++arrivals_to_answer_;
  packet = schemas_.receive(std::move(packet));
  if (packet && (packet->kind != PacketKind::message || is_known_or_report(*packet)))
    take_packet(std::move(packet));
}

void Connection::handle_signal(Signal signal) {
  if (signal.kind == Signal::Kind::open) {
    ++arrivals_to_answer_;
    if (std::exchange(peer_serial_, signal.number) == signal.number) return;
  } else if (signal.kind == Signal::Kind::ack) {
    // If an ack were answered with an ack, the exchange would never end.
    if (arrivals_to_answer_ > 0) --arrivals_to_answer_;
    packets_acknowledged_ = signal.number;
  } else if (signal.kind == Signal::Kind::goodbye) {
    heard_goodbye_ = true;
  } else if (signal.kind == Signal::Kind::unknown_type && detail::SchemaExchange::is_own_type(signal.number)) {
    return;
  }
  take_signal(signal);
}

/// An unknown type is reported to the sender, since only the sender's program knows its name. Requests do not
/// come here, because the agent that receives one refuses it.
bool Connection::is_known_or_report(const Packet& packet) {
  constexpr std::uint64_t max_unsent_bytes = 1 << 20;
  const detail::TypeId type = packet.type;
  if (type == last_known_type_ || detail::is_known(packet)) {
    last_known_type_ = type;
    return true;
  }
  if (std::exchange(last_unknown_type_, type) != type && unsent_bytes() < max_unsent_bytes)
    send_signal(Signal::Kind::unknown_type, type);
  return false;
}

std::string Connection::describe_unknown_type(detail::TypeId type) {
  return fmt::format("{} drops {}: its program has no such type, or one with other fields", name(),
                     detail::type_name(type));
}

}  // namespace amphi::real
