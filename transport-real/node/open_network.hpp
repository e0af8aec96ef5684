// Joins the agents of a process to an open network. Called with the reactor's lock held.
#pragma once

#include <set>

#include "transport-real/node/coordinator.hpp"
#include "transport-real/open/open_mesh.hpp"

namespace amphi::real {

class Node;

struct OpenSettings {
  OpenCredentials credentials;
  std::string host;  ///< What others dial.
  std::string bind;  ///< Empty if nothing is bound.
  /// Set only for an agent of a peers file, which listens there for listed agents and others alike.
  std::optional<Endpoint> listed_place;
};

class OpenNetwork final : OpenMesh::Listener {
 public:
  /// Throws std::system_error if it cannot listen.
  OpenNetwork(Node& node, OpenSettings settings);

  OpenMesh& mesh() { return mesh_; }
  bool is_listed() const { return is_listed_; }

  /// Returns the bytes that wait to be written to the receiver.
  std::uint64_t send(PacketPtr packet);
  /// Returns nothing if it concerns the list of peers. Throws MachineError if a port cannot be bound.
  std::optional<QueryAnswer> answer(const Query& query);

 private:
  void bind_own_port();
  std::uint16_t bind(const Endpoint& endpoint, std::uint16_t known_as);
  bool listen(Address port, Address agent);
  QueryAnswer spawn(detail::RoleId role);
  bool is_alive(Address agent);
  std::uint64_t serial_of(Address agent) const;
  bool is_answer_of_callee(const Packet& end);

  void heard() override;
  bool received(PacketPtr packet) override;
  void made_room() override;
  void lost(OpenMesh::Addresses addresses, const std::string& cause) override;
  void left(OpenMesh::Addresses addresses) override;
  bool needs(OpenMesh::Addresses addresses) override;
  void warn(const std::string& text) override;
  void dropped(const std::string& text) override { warn(text); }
  void adopt(std::unique_ptr<Stream> stream, Bytes hello) override;

  Node& node_;
  std::string host_;
  std::string bind_;
  bool is_listed_;
  OpenMesh mesh_;
  std::map<std::uint16_t, Address> agent_at_port_;  ///< Each port that is bound, and who has listened there.
  std::map<Address, Address> listeners_;
  std::map<Address, std::uint64_t> serials_;  ///< Of the agents that were spawned here.
  std::map<detail::RoleId, int> spawned_of_role_;
  std::set<std::string> recent_warnings_;
};

}  // namespace amphi::real
