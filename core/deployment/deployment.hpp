// Says which agents a run starts with, and on which hosts.
#pragma once

#include <amphi/message.hpp>
#include <amphi/time.hpp>

#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <vector>

#include "core/deployment/hosts.hpp"
#include "core/deployment/program.hpp"
#include "core/message/addressing.hpp"

namespace amphi::detail {

inline constexpr double never = forever.count();

/// How to start an agent. All agents that come from one `--agent` option share one AgentSpec.
struct AgentSpec {
  RoleId role = 0;
  std::vector<std::string> args;
  std::map<std::string, std::string, std::less<>> properties;
  double start_time = 0;
  double kill_time = never;
  bool restarts = false;
};
AMPHI_FIELDS(AgentSpec, role, args, properties, start_time, kill_time, restarts);

/// `count` agents with the same AgentSpec, on consecutive hosts. After the last host comes the first again.
struct Batch {
  AgentSpec spec;
  AgentId count = 1;
  HostId first_host = 0;
};
AMPHI_FIELDS(Batch, spec, count, first_host);

struct Identity {
  Address address;
  HostId host = 0;
  int rank = 0;
  const AgentSpec* spec = nullptr;
};

class Deployment {
 public:
  Deployment(const Program& program, std::shared_ptr<const Hosts> hosts, std::vector<Batch> batches);

  const Program& program() const { return program_; }
  const Hosts& hosts() const { return *hosts_; }
  const std::vector<Batch>& batches() const { return batches_; }
  AgentId size() const { return size_; }
  Identity identity(AgentId agent) const {
    const auto start = std::ranges::upper_bound(starts_, agent, {}, &Start::agent) - 1;
    const Batch& batch = batches_[static_cast<std::size_t>(start - starts_.begin())];
    const AgentId offset = agent - start->agent;
    return {Addressing::deployed(agent), (batch.first_host + offset) % host_count_,
            start->rank + static_cast<int>(offset), &batch.spec};
  }
  std::span<const Address> peers(RoleId role) const { return peers_[role]; }

  /// The agent's own property, or else its host's.
  std::optional<std::string> property_of(const Identity& agent, std::string_view key) const;
  /// These two make it an open node's, where other addresses are portable. The first is for a lone agent, whose
  /// own address is too. With a list of peers, its agents and these ports keep their addresses.
  void open_alone(Address self);
  void open_with_list(std::set<Address> listed_ports);
  bool is_open() const { return openness_ != Openness::closed; }
  /// The address of an agent that is deployed. Only for a lone open agent is it not that of its `identity`.
  Address address_of(const Identity& agent) const {
    return peers_[agent.spec->role][static_cast<std::size_t>(agent.rank)];
  }
  Address address_of_port(HostId host, std::uint16_t port) const;
  /// Whether the address has the form that this deployment gives to its own agents and ports.
  bool has_numbered(Address address) const {
    return openness_ != Openness::alone && !Addressing::is_portable(address);
  }

  /// Whether any agent has a kill time.
  bool kills_agents() const;

  /// Returns "host:role[rank]" or "host:port". A spawned agent gets the name of the deployed agent that it
  /// descends from, followed by "+" and a serial number.
  std::string name_of(Address address) const;
  /// Returns "host:role[rank]" with the agent's own role and rank, even if it was spawned.
  std::string name_of(const Identity& agent) const;
  /// Reads what `name_of(Address)` returns. An unknown host with a port gives an address where nobody listens.
  std::optional<Address> parse_address(std::string_view text) const;
  /// Reads "role[rank]".
  std::optional<AgentId> find_agent(std::string_view text) const;

 private:
  enum class Openness : std::uint8_t { closed, alone, with_list };

  std::optional<Address> parse_numbered(std::string_view text) const;

  struct Start {
    AgentId agent;
    int rank;
  };

  const Program& program_;
  std::shared_ptr<const Hosts> hosts_;
  HostId host_count_ = hosts_->host_count();
  std::vector<Batch> batches_;
  std::vector<Start> starts_;  ///< The id and rank of each batch's first agent.
  std::vector<std::vector<Address>> peers_;
  AgentId size_ = 0;
  Openness openness_ = Openness::closed;
  std::set<Address> listed_ports_;
};

/// While an object of this class exists, its thread prints addresses by their names in the deployment.
class AddressNames {
 public:
  explicit AddressNames(const Deployment& deployment);
  AddressNames(const AddressNames&) = delete;
  AddressNames& operator=(const AddressNames&) = delete;
  ~AddressNames();

 private:
  const Deployment* outer_;
};

}  // namespace amphi::detail
