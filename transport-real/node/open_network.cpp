// Binds the ports at which agents listen, hands what the mesh receives to them, and tells them of their losses.
#include "transport-real/node/open_network.hpp"

#include "core/support/text.hpp"
#include "transport-real/node/node.hpp"

namespace amphi::real {

using detail::AddressBook;
using detail::Addressing;

OpenNetwork::OpenNetwork(Node& node, OpenSettings settings)
    : node_(node),
      host_(std::move(settings.host)),
      bind_(std::move(settings.bind)),
      is_listed_(settings.listed_place.has_value()),
      mesh_(node.reactor(), std::move(settings.credentials), node.settings().max_stall, *this) {
  if (is_listed_) {
    bind(*settings.listed_place, AddressBook::of_process().find(mesh_.self())->port);
  } else if (!bind_.empty()) {
    bind_own_port();
  }
}

/// An agent that listens nowhere can still be dialled by its address. The port follows from the address if it
/// is free, so that those who hold the address find the node again after a restart.
void OpenNetwork::bind_own_port() {
  constexpr std::uint64_t first_private_port = 49152;
  const auto usual = static_cast<std::uint16_t>(first_private_port | Addressing::bits(mesh_.self()));
  std::uint16_t port = 0;
  try {
    port = bind({bind_, usual}, usual);
  } catch (const std::system_error&) {
    port = bind({bind_, 0}, 0);
  }
  mesh_.move_to({host_, port});
}

std::uint16_t OpenNetwork::bind(const Endpoint& endpoint, std::uint16_t known_as) {
  const auto key = std::make_shared<std::uint16_t>(known_as);
  const std::uint16_t port = mesh_.listen(endpoint, [this, key] { return serial_of(agent_at_port_.at(*key)); });
  if (known_as == 0) *key = port;
  agent_at_port_[*key] = {};
  return port;
}

bool OpenNetwork::listen(Address port, Address agent) {
  const std::optional<AddressRecord> record = AddressBook::of_process().find(port);
  const std::uint16_t number = Addressing::is_portable(port) ? record->port : Addressing::port(port);
  const auto earlier = listeners_.find(port);
  if (earlier != listeners_.end() && earlier->second != agent && is_alive(earlier->second)) return false;
  if (!bind_.empty()) {
    try {
      if (!agent_at_port_.contains(number)) bind({bind_, number}, number);
    } catch (const std::system_error& error) {
      throw detail::MachineError(error.what());
    }
    agent_at_port_[number] = agent;
    // A firewall lets through the port that the program has chosen, and not the node's own.
    if (listeners_.empty() && !is_listed_) mesh_.move_to({host_, number});
  }
  if (record) AddressBook::of_process().replace(*record, AddressBook::Standing::own);
  listeners_[port] = agent;
  return true;
}

QueryAnswer OpenNetwork::spawn(detail::RoleId role) {
  // Serials are not used again in a later life, when an address of this one may still be about.
  const std::uint64_t life = AddressBook::of_process().find(mesh_.self())->number >> 32;
  const std::uint64_t serial = (life << 32) + serials_.size() + 1;
  const Address child = detail::agent_of(mesh_.self(), serial);
  serials_[child] = serial;
  return {child, static_cast<int>(node_.context().deployment.peers(role).size()) + spawned_of_role_[role]++};
}

std::uint64_t OpenNetwork::serial_of(Address agent) const {
  if (!agent || agent == mesh_.self()) return 0;
  return is_listed_ ? Addressing::serial(agent) : serials_.at(agent);
}

bool OpenNetwork::is_alive(Address agent) {
  const RealAgent* const local = node_.find(agent);
  if (local != nullptr) return local->has_thread();
  return !Addressing::is_well_known(agent) && mesh_.reaches(agent);
}

std::optional<QueryAnswer> OpenNetwork::answer(const Query& query) {
  const bool is_of_list = is_listed_ && !Addressing::is_portable(query.subject);
  switch (query.kind) {
    case Query::Kind::listen:
      if (!listen(query.subject, query.asker)) return QueryAnswer();
      return is_of_list ? std::nullopt : std::optional(QueryAnswer{query.asker});
    case Query::Kind::listener_at: {
      if (is_of_list) return std::nullopt;
      const auto own = listeners_.find(query.subject);
      return QueryAnswer{own != listeners_.end() ? own->second : mesh_.listener_at(query.subject)};
    }
    case Query::Kind::is_alive:
      if (is_of_list) return std::nullopt;
      return QueryAnswer{is_alive(query.subject) ? query.subject : Address()};
    case Query::Kind::spawn: break;
  }
  return is_listed_ ? std::nullopt : std::optional(spawn(query.role));
}

std::uint64_t OpenNetwork::send(PacketPtr packet) {
  // The receiver takes a packet of a spawned agent only if it knows whose that is.
  if (packet->from != mesh_.self() && !is_listed_ && serials_.contains(packet->from)) {
    PacketPtr record = detail::encode(
        detail::AmphiAddressRecords{{detail::record_of_spawned(mesh_.self(), serial_of(packet->from))}});
    record->from = mesh_.self();
    record->to = packet->to;
    mesh_.send(std::move(record));
  }
  return mesh_.send(std::move(packet));
}

void OpenNetwork::heard() { node_.heard(); }

/// The number of a call is easy to guess, so only the callee may end it.
bool OpenNetwork::is_answer_of_callee(const Packet& end) {
  const RealAgent* const caller = node_.find(end.to);
  const Address callee = caller != nullptr ? caller->callee_of(end.call) : Address();
  return callee == end.from || (callee && mesh_.listener_at(callee) == end.from);
}

bool OpenNetwork::received(PacketPtr packet) {
  node_.count_received(*packet);
  if (packet->ends_call() && !is_answer_of_callee(*packet)) return true;
  RealAgent* const receiver = node_.find(packet->to);
  if (receiver == nullptr) {
    node_.bounce(*packet);
    return true;
  }
  node_.count_change();
  const bool wants_more = receiver->deliver_from_network(std::move(packet), node_.arrival_time());
  if (mesh_.is_public() && receiver->unread_from_network().bytes() > limits::max_public_unread_bytes) {
    const std::vector<Address> senders =
        receiver->unread_from_network().largest_beyond(limits::max_public_unread_bytes * 3 / 4);
    receiver->discard_unread(senders);
    for (const Address sender : senders) mesh_.expel(sender, "too much is unread, and it has sent the most");
  }
  return wants_more;
}

void OpenNetwork::made_room() { node_.made_room(); }

void OpenNetwork::lost(OpenMesh::Addresses addresses, const std::string& /*cause*/) {
  node_.count_change();
  node_.for_each_agent([&](RealAgent& agent) {
    // An agent that knows a peer by its port hears of the loss only by that name.
    std::set<Address> named_by_port;
    for (const Address address : addresses) {
      if (Addressing::is_well_known(address) && agent.is_in_touch_with(address))
        named_by_port.insert(mesh_.listener_at(address));
    }
    for (const Address address : addresses) agent.lose_if_in_touch(address, !named_by_port.contains(address));
  });
}

void OpenNetwork::left(OpenMesh::Addresses addresses) {
  node_.for_each_agent([&](RealAgent& agent) {
    for (const Address address : addresses) {
      agent.has_call_open_to(address) ? agent.lose_if_in_touch(address, true) : agent.forget_contact(address);
    }
  });
}

/// Without its connection, an agent would not hear of a crash, and one behind a NAT could not be reached.
bool OpenNetwork::needs(OpenMesh::Addresses addresses) {
  bool is_needed = false;
  node_.for_each_agent([&](RealAgent& agent) {
    const bool watches = bind_.empty() || (agent.watches_for_losses() && !is_visitor(addresses.front()));
    is_needed |= agent.has_thread() && std::ranges::any_of(addresses, [&](Address address) {
                   return agent.has_call_open_to(address) || (watches && agent.is_in_touch_with(address));
                 });
  });
  return is_needed;
}

/// Strangers can cause any number of these.
void OpenNetwork::warn(const std::string& text) {
  constexpr std::size_t max_warnings = 20;
  constexpr double seconds = 60;
  if (recent_warnings_.size() >= max_warnings || !recent_warnings_.insert(text).second) return;
  if (recent_warnings_.size() == 1) node_.reactor().after(seconds, [this] { recent_warnings_.clear(); });
  const bool is_last = recent_warnings_.size() == max_warnings;
  node_.coordinator().warn(text + (is_last ? " (further warnings about peers are left out for a minute)" : ""));
}

void OpenNetwork::adopt(std::unique_ptr<Stream> stream, Bytes hello) {
  node_.mesh().adopt(std::move(stream), hello);
}

}  // namespace amphi::real
