// A connection between two nodes of a mesh, which speak version 1 of the wire protocol.
#pragma once

#include "transport-real/mesh/connection.hpp"
#include "transport-real/wire/handshake.hpp"

namespace amphi::real {

class Mesh;

class ListedConnection final : public Connection {
 public:
  /// `peer` is the node to dial. It is empty for a stream that has been accepted.
  ListedConnection(Mesh& mesh, std::unique_ptr<Stream> stream, std::optional<NodeId> peer);

  void open();
  /// Takes the place of `open` for a stream that is open already, and whose hello has been read.
  void resume(Bytes hello);

  /// This is certain only once the connection is established.
  NodeId peer() const { return handshake_.peer(); }
  const Handshake& handshake() const { return handshake_; }

 private:
  Greeting& greeting() override { return handshake_; }
  void greeted() override;
  void take_packet(PacketPtr packet) override;
  void take_signal(Signal signal) override;
  void bytes_arrived(std::size_t bytes) override;
  void bytes_written() override;
  void closed(std::error_code error, const std::string& cause) override;

  Mesh& mesh_;
  Handshake handshake_;
};

}  // namespace amphi::real
