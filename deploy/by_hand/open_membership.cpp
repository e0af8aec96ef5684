// A listed agent keeps the address of its line. Any other gets one from a key pair, which its storage keeps.
#include "deploy/by_hand/open_membership.hpp"

#include "transport-real/caller/client_link.hpp"

namespace amphi::deploy {
namespace {

using detail::Addressing;

/// Puts the list into the address book, from which those who are not on it are told where its addresses lead.
real::OpenIdentity join_with_list(const StandalonePlan& plan, detail::Deployment& deployment) {
  const auto keep = [](Address address, const std::string& machine, std::uint16_t port) {
    detail::AddressBook::of_process().replace({Addressing::bits(address), machine, port},
                                              detail::AddressBook::Standing::own);
  };
  std::set<Address> ports;
  for (detail::AgentId agent = 0; agent < plan.peers.size(); ++agent) {
    const Peer& peer = plan.peers[agent];
    keep(Addressing::deployed(agent), peer.endpoint.machine, peer.endpoint.port);
    for (const std::uint16_t port : peer.ports) {
      const Address address = Addressing::well_known(deployment.identity(agent).host, port);
      keep(address, peer.endpoint.machine, port);
      ports.insert(address);
    }
  }
  deployment.open_with_list(std::move(ports));
  return real::OpenIdentity::of_listed(Addressing::deployed(plan.self), plan.peers[plan.self].endpoint);
}

}  // namespace

OpenMembership::OpenMembership(const StandalonePlan& plan, detail::Deployment& deployment,
                               std::filesystem::path storage_file, std::uint32_t life)
    : settings_{{plan.has_list ? join_with_list(plan, deployment)
                               : join_alone(deployment, std::move(storage_file), life),
                 // Listed agents without --tls come to the same port.
                 real::tls_for(plan.credentials.key, plan.open.is_public, plan.has_list && !plan.settings.tls),
                 plan.open.is_public, plan.has_list ? plan.credentials.roster : ""},
                plan.open.host,
                plan.open.bind,
                plan.has_list ? std::optional(plan.listen_on) : std::nullopt} {}

real::OpenIdentity OpenMembership::join_alone(detail::Deployment& deployment,
                                              std::filesystem::path storage_file, std::uint32_t life) {
  if (!storage_file.empty()) kept_key_.emplace(storage_file.replace_extension("key"));
  real::OpenIdentity identity =
      real::OpenIdentity::of_node(kept_key_ ? kept_key_->key() : real::KeyPair::generate(), life);
  deployment.open_alone(identity.address());
  return identity;
}

}  // namespace amphi::deploy
