// Dials a listed node until it has started, and passes what happens on the connection to the mesh.
#include "transport-real/mesh/listed_connection.hpp"

#include "transport-real/mesh/mesh.hpp"

namespace amphi::real {

ListedConnection::ListedConnection(Mesh& mesh, std::unique_ptr<Stream> stream, std::optional<NodeId> peer)
    : Connection(mesh.reactor_, std::move(stream), peer.has_value(),
                 detail::SchemaExchange::Send::evolving_types),
      mesh_(mesh),
      handshake_(
          peer ? Handshake::dial(mesh.settings_.credentials, mesh.settings_.self, *peer, mesh.incarnation_)
               : Handshake::accept(mesh.settings_.credentials, mesh.settings_.self, mesh.incarnation_)) {}

void ListedConnection::open() {
  constexpr double seconds_between_tries = 0.1;
  if (is_closed()) return;
  stream().open([this, continue_or_fail = then([this](std::size_t /*bytes*/) { shake_hands(); })](
                    std::error_code error, std::size_t bytes) {
    if (!error || is_disagreement(error) || is_out_of_resources(error) || !was_dialled() || is_closed() ||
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

void ListedConnection::resume(Bytes hello) {
  skip_hello();
  then([&](std::size_t /*bytes*/) { feed_greeting(hello); })({}, 0);
}

void ListedConnection::greeted() { mesh_.established(*this); }

void ListedConnection::take_packet(PacketPtr packet) {
  mesh_.peers_[peer()].newest_open.require(*this);
  if (!mesh_.listener_.received(peer(), std::move(packet))) pause_reading();
}

void ListedConnection::take_signal(Signal signal) {
  if (signal.kind == Signal::Kind::open) mesh_.note_open(*this);
  if (signal.kind == Signal::Kind::unknown_type) mesh_.warn(describe_unknown_type(signal.number));
  if (signal.kind > Signal::Kind::unknown_type) throw Error("it sent a signal of another version");
}

void ListedConnection::bytes_arrived(std::size_t bytes) {
  Connection::bytes_arrived(bytes);
  mesh_.listener_.heard();
}

void ListedConnection::bytes_written() { mesh_.listener_.made_room(); }

void ListedConnection::closed(std::error_code error, const std::string& cause) {
  mesh_.closed(*this, error, cause);
}

}  // namespace amphi::real
