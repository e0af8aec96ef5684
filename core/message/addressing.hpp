// Says what the 64 bits of an Address mean, and makes addresses from their parts.
#pragma once

#include <amphi/address.hpp>

#include <cstdint>

namespace amphi::detail {

/// A host's place in declaration order, from 0.
using HostId = std::uint32_t;
/// A deployed agent's place in the deployment, from 0.
using AgentId = std::uint32_t;

/// The high half is a deployed agent or a host. The low half is 0 for that agent itself, a serial number for an
/// agent that it spawned (directly or not), or `port_flag` plus a port on that host. An address of the last
/// kind is called well-known.
///
/// A portable address, which open nodes have, is a hash in place of those two halves. It begins with the bits
/// 10 for a node or a port, and 110 for a visitor or a spawned agent. It has `port_flag` only if it is a port.
struct Addressing {
  static constexpr std::uint32_t port_flag = 1U << 31;
  /// The host of a well-known address whose host name is not in the run.
  static constexpr HostId unknown_host = ~HostId{0};

  static Address deployed(AgentId agent) { return make(agent, 0); }
  static Address spawned(AgentId ancestor, std::uint32_t serial) { return make(ancestor, serial); }
  static Address well_known(HostId host, std::uint16_t port) { return make(host, port_flag | port); }

  static Address node(std::uint64_t hash) {
    return from_bits(node_bits | (hash >> 2 & ~std::uint64_t{port_flag}));
  }
  static Address portable_port(std::uint64_t hash) { return from_bits(node_bits | hash >> 2 | port_flag); }
  static Address visitor_or_spawned(std::uint64_t hash) {
    return from_bits(other_bits | (hash >> 3 & ~std::uint64_t{port_flag}));
  }

  static bool is_portable(Address address) { return address.bits_ >= node_bits && address.bits_ >> 61 != 7; }
  static bool is_node(Address address) { return address.bits_ >> 62 == 2 && !is_well_known(address); }
  /// Is also true for the empty address.
  static bool is_well_known(Address address) { return (serial(address) & port_flag) != 0; }
  static bool is_deployed(Address address) { return serial(address) == 0; }

  /// The deployed agent that this is, or descends from.
  static AgentId ancestor(Address agent) { return static_cast<AgentId>(agent.bits_ >> 32); }
  static std::uint32_t serial(Address agent) { return static_cast<std::uint32_t>(agent.bits_); }
  static HostId host(Address well_known) { return static_cast<HostId>(well_known.bits_ >> 32); }
  static std::uint16_t port(Address well_known) { return static_cast<std::uint16_t>(well_known.bits_); }

  static std::uint64_t bits(Address address) { return address.bits_; }
  static Address from_bits(std::uint64_t bits) {
    return make(static_cast<std::uint32_t>(bits >> 32), static_cast<std::uint32_t>(bits));
  }

 private:
  static constexpr std::uint64_t node_bits = std::uint64_t{0b100} << 61;
  static constexpr std::uint64_t other_bits = std::uint64_t{0b110} << 61;

  static Address make(std::uint32_t high, std::uint32_t low) {
    Address address;
    address.bits_ = (std::uint64_t{high} << 32) | low;
    return address;
  }
};

}  // namespace amphi::detail
