#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace amphi {

/// Describes a platform in code, in bytes, seconds and flops. A builder is one zone, and can hold others.
///
///     PlatformBuilder pair;
///     pair.host({.name = "alice"}).host({.name = "bob", .speed = 2e9});
///     pair.link({.name = "wire", .bandwidth = 125e6, .latency = 1e-3});
///     pair.route({.from = "alice", .to = "bob", .links = {"wire"}});
///
/// Names and values are checked when the platform is loaded.
class PlatformBuilder {
 public:
  enum class Routing : std::uint8_t {
    floyd,    ///< Chains the declared routes into paths of fewest links.
    full,     ///< Uses only the declared routes.
    vivaldi,  ///< Joins peers by their coordinates.
  };
  enum class Sharing : std::uint8_t {
    shared,
    duplex,    ///< Each direction has the whole bandwidth.
    fat_pipe,  ///< Each flow has the whole bandwidth.
  };
  enum class Topology : std::uint8_t { flat, torus, fat_tree, dragonfly };
  using Properties = std::map<std::string, std::string>;

  // Every field has an initialiser so that callers may leave it out under -Wextra.
  // NOLINTBEGIN(readability-redundant-member-init)

  /// A value that changes over time. One without steps never does.
  struct Profile {
    struct Step {
      double time = 0;
      double value = 0;
    };

    std::vector<Step> steps{};
    double period = 0;  ///< 0 plays the steps once.
  };

  struct Disk {
    std::string name{};
    double read_bandwidth = 0;
    double write_bandwidth = 0;
    double seek_time = 0;
  };

  struct Host {
    std::string name{};
    double speed = 1e9;  ///< Of one core.
    int cores = 1;
    Properties properties{};
    std::vector<Disk> disks{};
    Profile speed_profile{};  ///< The fraction of `speed` that is available.
    Profile state_profile{};  ///< 0 is off.
  };

  struct Router {
    std::string name{};
  };

  struct Link {
    std::string name{};
    double bandwidth = 0;
    double latency = 0;
    Sharing sharing = Sharing::shared;
    Profile bandwidth_profile{};
    Profile latency_profile{};
    Profile state_profile{};  ///< 0 is off.
  };

  /// Joins two hosts or routers of this zone, or, with gateways, two of its zones or clusters.
  struct Route {
    std::string from{};
    std::string to{};
    /// A duplex link "a" is crossed upwards; "a_DOWN" crosses it the other way.
    std::vector<std::string> links{};
    std::string from_gateway{};  ///< A host or router inside `from`.
    std::string to_gateway{};
    bool both_ways = true;
  };

  /// A zone of the hosts NAME-0, NAME-1 and so on, with the router NAME-router.
  struct Cluster {
    std::string name{};
    std::uint32_t hosts = 1;
    double speed = 1e9;
    int cores = 1;
    double bandwidth = 0;  ///< Of each cable, in each direction.
    double latency = 0;
    double backbone_bandwidth = 0;  ///< 0 makes a switch that is never a bottleneck.
    double backbone_latency = 0;
    Topology topology = Topology::flat;
    std::string shape{};  ///< As `topo_parameters` in a file: "4,4,2" for a torus.
    Properties properties{};
  };

  /// A host behind an access link, in a zone with `Routing::vivaldi`.
  struct Peer {
    std::string name{};
    double speed = 1e9;
    double upload_bandwidth = 0;
    double download_bandwidth = 0;
    /// The latency between two peers is their distance in the plane plus both heights, all in seconds.
    double x = 0;
    double y = 0;
    double height = 0;
  };

  // NOLINTEND(readability-redundant-member-init)

  explicit PlatformBuilder(std::string name = "world", Routing routing = Routing::floyd);

  PlatformBuilder& host(Host host);
  PlatformBuilder& router(Router router);
  PlatformBuilder& link(Link link);
  PlatformBuilder& route(Route route);
  PlatformBuilder& cluster(Cluster cluster);
  PlatformBuilder& peer(Peer peer);
  /// Nests a copy of `zone` as it is now.
  PlatformBuilder& zone(PlatformBuilder zone);

  /// The platform as SimGrid XML, version 4.1.
  std::string xml() const;

 private:
  class Writer;
  using Part = std::variant<Host, Router, Link, Cluster, Peer, std::shared_ptr<const PlatformBuilder>>;

  PlatformBuilder& add(Part part);

  std::string name_;
  Routing routing_;
  std::vector<Part> parts_;
  std::vector<Route> routes_;
};

}  // namespace amphi
