// Carries packets between a process and whoever it has an address of, or whoever dials it.
#pragma once

#include <map>

#include "transport-real/io/dialler.hpp"
#include "transport-real/open/peer_table.hpp"

namespace amphi::real {

/// Peers are dialled on demand, and connections that nobody needs are closed. docs/limits.md says what a peer
/// can make it spend.
class OpenMesh {
 public:
  using Addresses = std::span<const Address>;

  class Listener {
   public:
    virtual ~Listener() = default;
    /// Is called when bytes arrive, before the packets that they complete are passed to `received`.
    virtual void heard() {}
    /// The sender has proved its address. Returning false holds back that connection until `resume_reading`.
    virtual bool received(PacketPtr packet) = 0;
    /// Is called when fewer bytes wait to be written, a dial has ended, or a visitor has finished.
    virtual void made_room() = 0;
    /// Packets to or from these addresses may be lost. They all lead to one peer, whose own comes first. This
    /// must not send anything.
    virtual void lost(Addresses addresses, const std::string& cause) = 0;
    /// The last connection with a peer has been closed, and nothing was lost.
    virtual void left(Addresses addresses) = 0;
    /// Whether a connection with this peer must stay although it is idle.
    virtual bool needs(Addresses addresses) = 0;
    /// A peer has been refused or could not be reached.
    virtual void warn(const std::string& text) = 0;
    /// A peer has dropped a message of a type that it does not know.
    virtual void dropped(const std::string& text) = 0;
    /// Takes a stream on which a listed agent has sent this hello.
    virtual void adopt(std::unique_ptr<Stream> /*stream*/, Bytes /*hello*/) {}
  };

  OpenMesh(Reactor& reactor, OpenCredentials credentials, double max_stall, Listener& listener);
  OpenMesh(const OpenMesh&) = delete;
  OpenMesh& operator=(const OpenMesh&) = delete;
  /// The reactor may go on running, unless `listen` has been called.
  ~OpenMesh();

  Address self() const { return credentials_->identity.address(); }
  bool is_public() const { return credentials_->is_public; }
  /// Returns the port. `listener` gives the serial of the agent that listens there. Throws std::system_error.
  std::uint16_t listen(const Endpoint& endpoint, std::function<std::uint64_t()> listener);
  /// Tells others, from now on, that this is where to dial this node.
  void move_to(const Endpoint& endpoint);

  bool is_connected_to(Address address) { return route_to(address).peer != nullptr; }

  /// These two return the bytes that wait to be written to that address.
  std::uint64_t send(PacketPtr packet);
  std::uint64_t unsent_bytes(Address address) const;
  /// Whether the address leads to a peer that is connected. If not, starts to connect.
  bool reaches(Address address);
  bool is_dialling(Address address) const { return dials_.contains(address); }
  /// The agent that has answered at this port, for as long as its node is connected.
  Address listener_at(Address port) const;
  void resume_reading();
  /// Breaks the connections with the peer of this address.
  void expel(Address address, const std::string& cause);

  /// Asks visitors to keep their next packets for this node's next life.
  void announce_stop();
  bool have_visitors_finished() const;
  void acknowledge();
  /// Whether all that was sent to nodes has been read, as far as acknowledgements have told.
  bool is_all_read() const;
  void say_goodbye();
  bool is_all_written() const;
  bool has_connections() const { return !connections_.empty(); }
  ConnectionCounts counts() const;

 private:
  friend OpenConnection;

  using Connections = std::map<OpenConnection*, std::shared_ptr<OpenConnection>>;

  // Opening, in open_mesh_dialling.cpp.
  /// Null if the address cannot be dialled.
  OpenConnection* dial(Address address);
  OpenConnection& start_dial(OpenConnection::Dial dial, double delay);
  void dial_failed(OpenConnection& connection, const std::string& cause);
  void expect_restart();
  void accepted(std::error_code error, std::unique_ptr<Stream> stream, std::uint64_t listener);
  void hand_over(OpenConnection& connection, std::unique_ptr<Stream> stream, Bytes hello);
  void established(OpenConnection& connection);
  void reached_self(OpenConnection& connection);

  // Traffic and its end, in open_mesh.cpp.
  PeerTable::Route route_to(Address address);
  void send_again(detail::PacketQueue packets);
  void received(OpenConnection& connection, PacketPtr packet);
  void pause(OpenConnection& connection);
  std::vector<std::shared_ptr<OpenConnection>> others_of(const OpenConnection& connection) const;
  void note_open(OpenConnection& connection);
  void closed(OpenConnection& connection, std::error_code error, const std::string& cause);
  void forget(OpenConnection& connection);
  void drop(OpenConnection& connection, const std::string& cause);
  std::vector<std::shared_ptr<OpenConnection>> all_connections() const;
  void after(double seconds, std::function<void()> action);

  // Limits, in open_mesh_limits.cpp.
  void tick();
  bool is_needed(const OpenConnection& connection);
  void make_room_for_connection();
  void note_spent(std::uint64_t bytes);
  void shed_largest();

  Reactor& reactor_;
  std::shared_ptr<OpenCredentials> credentials_;
  double max_stall_;
  Listener& listener_;
  Dialler dialler_;
  Connections connections_;
  std::map<std::uint64_t, OpenConnection*> unidentified_;  ///< Accepted and still in the handshake, by age.
  std::unordered_map<Address, OpenConnection*> dials_;
  PeerTable peers_;
  std::map<Address, Address> own_ports_;  ///< Those that have turned out to be this node's, and their agents.
  std::vector<std::weak_ptr<Channel>> paused_;

  std::uint64_t last_serial_ = 0;
  std::uint64_t bytes_since_shedding_ = 0;
  std::size_t max_connections_;
  ConnectionCounts totals_;
  Clock::time_point awaits_restart_until_;
  bool is_stopping_ = false;
  std::shared_ptr<bool> is_alive_ = std::make_shared<bool>(true);  ///< For timers that outlive it.
};

std::size_t most_open_connections();

}  // namespace amphi::real
