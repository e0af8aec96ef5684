// Carries packets from one node to the others, and reports when some may have been lost.
#pragma once

#include <set>

#include "transport-real/io/dialler.hpp"
#include "transport-real/mesh/listed_connection.hpp"

namespace amphi::real {

/// One node's connections to the others, opened when first needed. All agents of two nodes share one.
class Mesh {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;
    /// Is called when bytes arrive, before the packets that they complete are passed to `received`.
    virtual void heard() = 0;
    /// Returning false holds back that connection until `resume_reading`. Throwing Error breaks it.
    virtual bool received(NodeId from, PacketPtr packet) = 0;
    /// Is called when fewer bytes wait to be written, so that a blocked sender may go on.
    virtual void made_room() = 0;
    /// Packets to or from the node may be lost.
    virtual void lost(NodeId node) = 0;
    virtual void warn(const std::string& text) = 0;
    /// An attempt to connect has failed, and the node has never been reached before.
    virtual void cannot_reach(NodeId node, const std::string& text) = 0;
    /// This machine cannot go on.
    virtual void give_up(const std::string& cause) = 0;
  };

  struct Settings {
    NodeId self = 0;
    NodeId nodes = 0;
    Credentials credentials;
    bool tls = false;
    double max_stall = 0;
    /// Where nodes start in any order, one that has never answered is tried until `max_stall`.
    bool peers_may_be_late = false;
  };

  Mesh(Reactor& reactor, Settings settings, Listener& listener);

  /// Returns the port.
  std::uint16_t listen(const Endpoint& endpoint);
  /// Takes on a stream that another has accepted, and from which it has read this hello.
  void adopt(std::unique_ptr<Stream> stream, Bytes hello);
  /// Sets where a node listens. If it had a place before, its connections are broken.
  void place(NodeId node, Endpoint endpoint);

  /// Returns the bytes that wait to be written to that node.
  std::uint64_t send(NodeId node, PacketPtr packet);
  std::uint64_t unsent_bytes(NodeId node) const;
  /// Whether the node is connected. If not, starts to connect.
  bool reaches(NodeId node);
  void resume_reading();

  void acknowledge();
  /// Whether all that was sent has been read, as far as acknowledgements have told.
  bool is_all_read() const;
  void say_goodbye();
  bool is_all_written() const;
  void add_to(ConnectionCounts& counts) const;

  /// Why this node and a peer that it dialled have not agreed since. If no peer at all has agreed with it, a
  /// caller that proved the key and had another roster counts too. Empty if there is no such thing.
  std::string standing_refusal() const;

 private:
  friend ListedConnection;

  struct Peer {
    Endpoint endpoint;
    /// If both nodes dial at once, there are two connections. Each node sends on only one, to keep the order.
    std::shared_ptr<ListedConnection> send_connection;
    bool was_ever_connected = false;
    NewestOpen newest_open;
    std::string refusal;  ///< Why dialling it last ended in the handshake, unless it has connected since.
  };

  std::unique_ptr<Stream> dial(NodeId node) { return dialler_.dial(peers_[node].endpoint); }
  bool may_not_have_started(NodeId node) const {
    return settings_.peers_may_be_late && !peers_[node].was_ever_connected;
  }
  ListedConnection& connection_to(NodeId node);
  ListedConnection& add_accepted(std::unique_ptr<Stream> stream);
  void established(ListedConnection& connection);
  void note_open(ListedConnection& connection);
  void closed(ListedConnection& connection, std::error_code error, const std::string& cause);
  /// Warns once for each topic, up to a limit on the number of topics.
  void warn(const std::string& text, const std::string& topic);
  void warn(const std::string& text) { warn(text, text); }
  /// Returns the cause, put better if the handshake has shown more than the error says.
  std::string note_refusal(ListedConnection& connection, std::error_code error, const std::string& cause);
  bool has_met_a_peer() const;
  void report_failure_to_connect(ListedConnection& connection, const std::string& cause);
  void drop(ListedConnection& connection);
  /// Drops the node's other established connections for which `is_outdated` holds, and tells of any loss.
  void drop_others(const ListedConnection& kept,
                   const std::function<bool(const ListedConnection&)>& is_outdated);
  void drop_broken(ListedConnection& connection);
  void tick();

  Reactor& reactor_;
  Settings settings_;
  Listener& listener_;
  Dialler dialler_;
  std::vector<Peer> peers_;
  std::vector<std::shared_ptr<ListedConnection>> connections_;  ///< Oldest first.
  std::uint64_t incarnation_ = random_number() | 1;
  std::uint64_t last_serial_;
  ConnectionCounts totals_;
  std::set<std::string> warned_topics_;
  std::string refusal_of_caller_;
};

}  // namespace amphi::real
