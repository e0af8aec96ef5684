// Hosts, links and the routes between them: what the simulator asks of a platform, whatever its file.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/deployment/hosts.hpp"
#include "core/input/inputs.hpp"
#include "transport-sim/platform/profile.hpp"

namespace amphi::sim {

using detail::HostId;
/// Below `Platform::link_count()`. Each direction of a duplex link has its own.
using LinkId = std::uint32_t;

struct Disk {
  std::string name;
  double read_bandwidth = 0;
  double write_bandwidth = 0;
  double seek_time = 0;
};

/// What a host is made of. The hosts of a cluster share one.
struct Machine {
  double speed = 0;  ///< Flops a second, of one core.
  int cores = 1;
  bool starts_on = true;
  std::vector<Disk> disks;
  std::shared_ptr<const Profile> speed_profile;  ///< The fraction of `speed` that is available.
  std::shared_ptr<const Profile> state_profile;  ///< 0 is off.
  std::map<std::string, std::string, std::less<>> properties;
};

/// A link as a route crosses it, with the values that the platform declares.
struct Hop {
  LinkId link = 0;
  bool shared = true;  ///< False for a fat pipe.
  double bandwidth = 0;
  double latency = 0;
};

struct Route {
  std::vector<Hop> hops;        ///< In order; a link that is crossed twice stands twice.
  double distance_latency = 0;  ///< What coordinates add to the links' latencies.
};

/// A link that starts off or follows a profile. Profiles give absolute values.
struct VaryingLink {
  Hop declared;
  bool starts_on = true;
  std::shared_ptr<const Profile> bandwidth_profile;
  std::shared_ptr<const Profile> latency_profile;
  std::shared_ptr<const Profile> state_profile;
};

/// A <config> property, with its key in today's spelling: "network/latency-factor".
struct Setting {
  std::string key;
  std::string value;
  detail::Place place;
};

class Platform final : public detail::Hosts {
 public:
  HostId host_count() const override;
  std::string host_name(HostId host) const override;
  std::optional<HostId> find_host(std::string_view name) const override;
  std::optional<std::string> host_property(HostId host, std::string_view key) const override;
  const Machine& machine(HostId host) const;
  /// The hosts that start off or have a state profile.
  std::vector<HostId> varying_hosts() const;

  LinkId link_count() const;
  std::string link_name(LinkId link) const;
  /// The link of that name, or both directions of a duplex one, or nothing.
  std::vector<LinkId> find_links(std::string_view name) const;
  std::span<const VaryingLink> varying_links() const;

  /// Overwrites `route`. Returns false if there is none. This is the simulator's hot path.
  bool find_route(HostId from, HostId to, Route& route) const;
  /// The same, but throws an InputError that names both hosts and what is missing.
  void route(HostId from, HostId to, Route& route) const;

  std::span<const Setting> settings() const;
};

}  // namespace amphi::sim
