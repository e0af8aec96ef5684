// One connection between two nodes of a mesh.
#pragma once

#include <optional>

#include "core/message/schema_exchange.hpp"
#include "transport-real/io/channel.hpp"
#include "transport-real/wire/handshake.hpp"

namespace amphi::real {

class Mesh;

/// A TCP connection between two nodes. It counts the packets both ways, so that its sender knows
/// when all have been read, and when they have been stuck for too long.
class Connection final : public Channel {
 public:
  /// `peer` is the node to dial. It is empty for a stream that has been accepted.
  Connection(Mesh& mesh, std::unique_ptr<Stream> stream, std::optional<NodeId> peer);

  void open();

  /// This is certain only once the connection is established.
  NodeId peer() const { return handshake_.peer(); }
  bool was_dialled() const { return was_dialled_; }
  const Handshake& handshake() const { return handshake_; }
  std::string name() { return stream().name(); }

  void send_packet(PacketPtr packet);
  void send_signal(Signal::Kind kind, std::uint64_t number = 0);
  /// Tells the peer how far reading has got, unless it has been told already.
  void acknowledge();
  bool is_all_read() const { return packets_acknowledged_ == packets_sent_; }
  bool heard_goodbye() const { return heard_goodbye_; }

  /// Called at each of the mesh's ticks. Returns for how many ticks the peer has owed an answer and been
  /// silent.
  int tick();

 protected:
  void bytes_arrived() override;
  void received(PacketPtr packet) override;
  void bytes_written() override;
  void closed(std::error_code error, const std::string& cause) override;

 private:
  bool is_known_or_report(const Packet& packet);
  void handle_signal(Signal signal);
  void shake_hands();
  void read_handshake(std::size_t bytes_read);

  Mesh& mesh_;
  bool was_dialled_;
  Handshake handshake_;
  std::vector<std::byte> handshake_input_;

  detail::SchemaExchange schemas_{detail::SchemaExchange::Send::evolving_types};
  std::uint64_t peer_serial_ = 0;  ///< The number in the peer's `open` signal.
  std::uint64_t packets_sent_ = 0;
  std::uint64_t packets_acknowledged_ = 0;
  std::uint64_t packets_received_ = 0;
  std::uint64_t packets_reported_ = 0;
  std::uint64_t arrivals_to_answer_ = 0;  ///< Reads and packets since the last tick, less the acks.
  std::optional<detail::TypeId> last_known_type_;
  std::optional<detail::TypeId> last_unknown_type_;
  int silent_ticks_ = 0;
  bool heard_goodbye_ = false;
};

}  // namespace amphi::real
