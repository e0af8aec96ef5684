// A connection between two open nodes, or between one and a visitor.
#pragma once

#include "transport-real/mesh/connection.hpp"
#include "transport-real/open/open_handshake.hpp"

namespace amphi::real {

class OpenMesh;

/// Besides what every connection does, it can be closed without a loss. One side says `finish`, and holds its
/// next packets. The other says `goodbye` if it has no more need of the connection, and else `stay`.
class OpenConnection final : public Connection {
 public:
  /// What a dialled connection is for.
  struct Dial {
    Address target;                ///< A node or a port.
    std::vector<Endpoint> places;  ///< The first is the one that is being tried.
  };

  /// `listener` is for a stream that has been accepted, as in Introduction.
  OpenConnection(OpenMesh& mesh, std::unique_ptr<Stream> stream, std::optional<Dial> dial,
                 std::uint64_t listener = 0);

  void open();
  const Dial& dial() const { return dial_; }

  /// These three hold once the peer has given its proof.
  Address peer() const { return detail::Addressing::from_bits(peer_.record.address); }
  const Introduction& introduction() const { return peer_; }
  std::uint64_t peer_incarnation() const { return peer_incarnation_; }

  /// Whether packets are held, because the peer has not given its proof yet or the connection may be closing.
  bool holds_packets() const { return state_ != State::open; }
  void hold(PacketPtr packet);
  detail::PacketQueue release_held();
  bool has_held() const { return !held_.empty(); }
  void send_to_peer(PacketPtr packet, std::uint64_t& last_serial);

  std::uint64_t queued_bytes() const { return unsent_bytes() + held_bytes_; }
  /// The memory that this peer makes the process spend.
  std::uint64_t spent_bytes() { return queued_bytes() + reader().partial_bytes(); }
  /// Whether an agent here has begun an exchange on it, as opposed to answering.
  bool has_carried_own_traffic() const { return has_carried_own_traffic_; }
  double idle_seconds() const { return idle_seconds_; }
  /// For how long it has held up its sender without finishing a write.
  double stuck_seconds() const { return stuck_seconds_; }
  void pass_time(double seconds);

  void offer_to_close();
  void announce_stop();
  /// Whether a visitor may still send, although it has been told of the stop.
  bool awaits_finish() const { return awaits_finish_; }
  void say_goodbye();
  /// Whether nothing can have been lost if it ends now.
  bool may_end_quietly() const;

  void expel(const std::string& cause) { fail(std::make_error_code(std::errc::protocol_error), cause); }
  void time_out() { fail(std::make_error_code(std::errc::timed_out), "it does not answer"); }

 private:
  enum class State : std::uint8_t {
    greeting,
    open,
    offered_to_close,
    draining,  ///< The peer is stopping, and may still answer calls.
    said_goodbye,
  };

  Greeting& greeting() override { return *handshake_; }
  bool heard_hello(Bytes hello) override;
  void greeted() override;
  void take_packet(PacketPtr packet) override;
  void take_signal(Signal signal) override;
  void bytes_arrived(std::size_t bytes) override;
  void bytes_written() override;
  void closed(std::error_code error, const std::string& cause) override;

  void answer_finish();
  void end_if_written();

  OpenMesh& mesh_;
  std::shared_ptr<const OpenCredentials> credentials_;  ///< The stream may need them for longer than the mesh.
  Dial dial_;
  std::uint64_t listener_;
  std::unique_ptr<OpenHandshake> handshake_;
  Introduction peer_;
  std::uint64_t peer_incarnation_ = 0;

  State state_ = State::greeting;
  detail::PacketQueue held_;
  std::uint64_t held_bytes_ = 0;
  double idle_seconds_ = 0;
  double stuck_seconds_ = 0;
  bool has_carried_own_traffic_ = false;
  bool awaits_finish_ = false;
  bool has_announced_stop_ = false;
};

}  // namespace amphi::real
