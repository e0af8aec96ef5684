// Converts between addresses and the names of agents, such as "node-2:worker[1]".
#include "core/deployment/deployment.hpp"

#include <algorithm>
#include <ostream>
#include <utility>

#include "core/message/portable.hpp"
#include "core/support/integers.hpp"

namespace amphi {
namespace detail {
namespace {
thread_local const Deployment* naming_deployment = nullptr;
}

Deployment::Deployment(const Program& program, std::shared_ptr<const Hosts> hosts, std::vector<Batch> batches)
    : program_(program), hosts_(std::move(hosts)), batches_(std::move(batches)), peers_(program.roles.size()) {
  std::erase_if(batches_, [](const Batch& batch) { return batch.count == 0; });
  for (const Batch& batch : batches_) {
    std::vector<Address>& peers = peers_[batch.spec.role];
    starts_.push_back({size_, static_cast<int>(peers.size())});
    for (AgentId i = 0; i < batch.count; ++i) peers.push_back(Addressing::deployed(size_++));
  }
}

std::optional<std::string> Deployment::property_of(const Identity& agent, std::string_view key) const {
  const auto& properties = agent.spec->properties;
  if (const auto own = properties.find(key); own != properties.end()) return own->second;
  return hosts_->host_property(agent.host, key);
}

void Deployment::open_alone(Address self) {
  openness_ = Openness::alone;
  peers_[batches_.front().spec.role] = {self};
}

void Deployment::open_with_list(std::set<Address> listed_ports) {
  openness_ = Openness::with_list;
  listed_ports_ = std::move(listed_ports);
}

Address Deployment::address_of_port(HostId host, std::uint16_t port) const {
  const Address numbered = Addressing::well_known(host, port);
  if (!is_open() || listed_ports_.contains(numbered)) return numbered;
  const AddressRecord record = record_of_port(hosts_->host_name(host), port);
  AddressBook::of_process().add(record, AddressBook::Standing::used);
  return Addressing::from_bits(record.address);
}

bool Deployment::kills_agents() const {
  return std::ranges::any_of(batches_, [](const Batch& batch) { return batch.spec.kill_time != never; });
}

std::string Deployment::name_of(Address address) const {
  if (!has_numbered(address)) return portable_text(address);
  if (Addressing::is_well_known(address)) {
    const HostId host = Addressing::host(address);
    return fmt::format("{}:{}", host < hosts_->host_count() ? hosts_->host_name(host) : "unknown-host",
                       Addressing::port(address));
  }
  if (Addressing::ancestor(address) >= size_) return "unknown-agent";
  std::string name = name_of(identity(Addressing::ancestor(address)));
  return Addressing::is_deployed(address) ? name : fmt::format("{}+{}", name, Addressing::serial(address));
}

std::string Deployment::name_of(const Identity& agent) const {
  return fmt::format("{}:{}[{}]", hosts_->host_name(agent.host), program_.roles[agent.spec->role].name,
                     agent.rank);
}

std::optional<Address> Deployment::parse_address(std::string_view text) const {
  const std::optional<Address> numbered = openness_ != Openness::alone ? parse_numbered(text) : std::nullopt;
  if (!is_open() || (numbered && (!Addressing::is_well_known(*numbered) || listed_ports_.contains(*numbered))))
    return numbered;
  return parse_portable(text);
}

std::optional<Address> Deployment::parse_numbered(std::string_view text) const {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const std::string_view tail = text.substr(colon + 1);
  if (const auto port = parse_natural(tail, 65535)) {
    const HostId host = hosts_->find_host(text.substr(0, colon)).value_or(Addressing::unknown_host);
    return Addressing::well_known(host, static_cast<std::uint16_t>(*port));
  }
  const std::size_t plus = std::min(tail.rfind('+'), tail.size());
  const std::optional<AgentId> agent = find_agent(tail.substr(0, plus));
  const auto serial = plus < tail.size() ? parse_natural(tail.substr(plus + 1), Addressing::port_flag - 1) : 0;
  if (!agent || !serial) return std::nullopt;
  const Address address = Addressing::spawned(*agent, static_cast<std::uint32_t>(*serial));
  return name_of(address) == text ? std::optional(address) : std::nullopt;
}

std::optional<AgentId> Deployment::find_agent(std::string_view text) const {
  const std::size_t bracket = text.rfind('[');
  if (bracket == std::string_view::npos || !text.ends_with(']')) return std::nullopt;
  const std::optional<RoleId> role = program_.find_role(text.substr(0, bracket));
  const auto rank = parse_natural(text.substr(bracket + 1, text.size() - bracket - 2), size_);
  if (!role || !rank || *rank >= peers_[*role].size()) return std::nullopt;
  return Addressing::ancestor(peers_[*role][*rank]);
}

AddressNames::AddressNames(const Deployment& deployment)
    : outer_(std::exchange(naming_deployment, &deployment)) {}

AddressNames::~AddressNames() { naming_deployment = outer_; }

}  // namespace detail

std::string to_string(Address address) {
  if (!address) return "nobody";
  if (detail::naming_deployment != nullptr) return detail::naming_deployment->name_of(address);
  if (detail::Addressing::is_portable(address) || detail::AddressBook::of_process().find(address))
    return detail::portable_text(address);
  return fmt::format("address-{:x}", detail::Addressing::bits(address));
}

std::ostream& operator<<(std::ostream& out, Address address) { return out << to_string(address); }

}  // namespace amphi
