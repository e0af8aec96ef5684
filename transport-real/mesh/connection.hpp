// One TCP connection between two processes, of either version of the wire protocol.
#pragma once

#include <optional>

#include "core/message/schema_exchange.hpp"
#include "transport-real/io/channel.hpp"
#include "transport-real/wire/hello.hpp"

namespace amphi::real {

class Connection;

/// For --metrics.
struct ConnectionCounts {
  std::uint64_t connections = 0;
  std::uint64_t handshakes = 0;  ///< Those under way.
  std::uint64_t unsent_bytes = 0;
  std::uint64_t established = 0;  ///< These two are totals since the start.
  std::uint64_t refused = 0;
};

/// Tells on which connection a peer sends, so that late packets on one that it has left cannot break the order.
class NewestOpen {
 public:
  /// Returns whether the peer has hereby moved to this connection.
  bool note(const Connection& connection);
  /// Throws Error unless the peer sends on this connection.
  void require(const Connection& connection) const;

 private:
  std::uint64_t serial_ = 0;
  std::uint64_t connections_before_ = 0;  ///< How many this process had made when that serial came.
};

/// It counts the packets both ways, so that its sender knows when all have been read, and when they have been
/// stuck for too long. It probes a peer that is silent.
class Connection : public Channel {
 public:
  bool was_dialled() const { return was_dialled_; }
  /// Its place among all connections of this process.
  std::uint64_t number() const { return number_; }
  std::string name() { return stream().name(); }

  /// Before the first packet, it takes the next serial and announces it.
  void send_packet(PacketPtr packet, std::uint64_t& last_serial);
  void send_signal(Signal::Kind kind, std::uint64_t number = 0);
  /// Tells the peer how far reading has got, unless it has been told already.
  void acknowledge();
  bool is_all_read() const { return packets_acknowledged_ == packets_sent_; }
  bool heard_goodbye() const { return heard_goodbye_; }
  /// Whether the peer has ever sent its packets on this connection.
  bool was_used_by_peer() const { return peer_serial_ != 0; }

  /// Is called every `tick_seconds(max_stall)`. Returns false once the peer has owed an answer for too long.
  [[nodiscard]] bool tick(double max_stall);
  static double tick_seconds(double max_stall) { return std::min(max_stall / 10, 1.0); }

 protected:
  Connection(Reactor& reactor, std::unique_ptr<Stream> stream, bool was_dialled,
             detail::SchemaExchange::Send schemas);

  /// Sends the greeting's output and feeds it its input, until the connection is established.
  void shake_hands();

  virtual Greeting& greeting() = 0;
  /// Returns false if it has taken the stream away.
  virtual bool heard_hello(Bytes /*hello*/) { return true; }
  /// The peer has given its proof. This may still throw Error.
  virtual void greeted() = 0;
  virtual void take_packet(PacketPtr packet) = 0;
  /// The counts have been updated by now. An `open` that only probes does not come here.
  virtual void take_signal(Signal signal) = 0;

  void bytes_arrived(std::size_t bytes) override;
  std::string describe_unknown_type(detail::TypeId type);
  void skip_hello() { has_heard_hello_ = true; }
  void feed_greeting(Bytes input);

 private:
  friend NewestOpen;

  void received(PacketPtr packet) final;
  void handle_signal(Signal signal);
  bool is_known_or_report(const Packet& packet);
  void read_handshake(std::size_t bytes_read);
  void answer_if_refused(const std::function<void()>& step);

  std::uint64_t number_;
  bool was_dialled_;
  bool has_heard_hello_ = false;
  std::vector<std::byte> handshake_bytes_;

  detail::SchemaExchange schemas_;
  std::uint64_t own_serial_ = 0;  ///< These two are the numbers in the `open` signals, or 0 before them.
  std::uint64_t peer_serial_ = 0;
  std::uint64_t packets_sent_ = 0;
  std::uint64_t packets_acknowledged_ = 0;
  std::uint64_t packets_received_ = 0;
  std::uint64_t packets_reported_ = 0;
  std::uint64_t arrivals_to_answer_ = 0;  ///< Reads and packets since the last tick, less the acks.
  std::optional<detail::TypeId> last_known_type_;
  std::optional<detail::TypeId> last_unknown_type_;
  // Time is counted in ticks, so that a process that was itself stopped does not blame the others.
  double silent_seconds_ = 0;
  double owing_seconds_ = 0;  ///< The part of that silence in which an ack or a handshake was due.
  int probes_ = 0;
  bool heard_goodbye_ = false;
};

}  // namespace amphi::real
