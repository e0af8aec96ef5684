// All that the simulator asks of a network. Each implementation is a folder beside this file, and
// models/model_list.hpp gives it a name for --model.
#pragma once

#include <functional>
#include <memory>

#include "core/message/packets.hpp"
#include "core/support/limits.hpp"
#include "transport-sim/network/conditions.hpp"

namespace amphi::sim {

/// Carries packets between agents. A *connection* is one direction between two of them, and keeps its packets
/// in order. Where the conditions cut its path, its data stalls until the path is mended or `max_stall` has
/// passed.
class Network {
 public:
  struct Endpoint {
    std::uint32_t agent;
    HostId host;
  };
  struct Ends {
    Endpoint from;
    Endpoint to;
  };

  /// A connection whose packets have been dropped.
  struct Lost {
    Ends ends;
    bool held_traffic;  ///< As opposed to only Amphi's own notices.
  };

  class Listener {
   public:
    virtual ~Listener() = default;

    /// `unsent_bytes` is what the connection still holds.
    virtual void arrived(Endpoint from, Endpoint to, detail::PacketPtr packet, std::uint64_t unsent_bytes) = 0;
    /// A connection has stalled for too long, and what it held is lost.
    virtual void gave_up(const Lost& lost) = 0;
    /// A hint for prefetching, which a network need not give: with more than `many_connections` in use, a
    /// packet for this agent will arrive soon.
    virtual void will_arrive(Endpoint /*to*/) {}
  };

  struct Settings {
    std::uint64_t envelope_bytes = 0;  ///< Is added to every packet's weight.
    double jitter = 0;                 ///< The mean of a random delay, in latencies.
    std::uint64_t seed = 0;
    double max_stall = limits::default_stall_seconds;
  };

  using LinkReader = std::function<void(double time, LinkId link, double bytes_per_second)>;

  /// With more in use, what a send has touched is out of the cache by the time that its packet arrives.
  static constexpr std::size_t many_connections = 4096;

  virtual ~Network() = default;

  /// Returns the bytes that the connection now holds. Throws InputError if there is no route.
  virtual std::uint64_t send(Endpoint from, Endpoint to, detail::PacketPtr packet, double now) = 0;
  virtual std::uint64_t unsent_bytes(std::uint32_t from, std::uint32_t to) const = 0;
  /// Whether the conditions cut the way between two hosts.
  virtual bool is_cut(HostId from, HostId to) const = 0;
  /// How many connections hold a packet.
  virtual std::size_t connections_in_use() const = 0;

  /// When `advance` is next needed; infinity for never. `now` is the time of the latest change.
  virtual double next_time(double now) = 0;
  /// Does all that is due by now, and tells the listener.
  virtual void advance(double now) = 0;

  /// Lets `change` alter the conditions within the scope. Data in flight there goes on under the new ones.
  virtual void change_conditions(const std::function<void(Conditions&)>& change, Scope scope, double now) = 0;
  /// Drops what is in flight on each connection from or to the host that `should_drop` picks, and returns
  /// those. The listener is not told.
  virtual std::vector<Lost> drop(HostId host, const std::function<bool(Ends)>& should_drop, double now) = 0;
  /// The next packet between the two, either way, opens a new connection. What is in flight still arrives.
  virtual void disconnect(std::uint32_t agent, std::uint32_t peer, double now) = 0;
  /// The same between this agent and all others.
  virtual void disconnect_all(std::uint32_t agent) = 0;

  /// From now on, tells each change in a link's use.
  virtual void watch_links(LinkReader reader) = 0;
};

/// What --model chooses. It is called for each simulation, such as each of --seeds.
using NetworkMaker =
    std::function<std::unique_ptr<Network>(const Platform&, const Network::Settings&, Network::Listener&)>;

}  // namespace amphi::sim
