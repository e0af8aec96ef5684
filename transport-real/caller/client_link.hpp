// What stands behind a Client and `APP call`: a visitor's connection to one open node.
#pragma once

#include "transport-real/caller/caller_link.hpp"
#include "transport-real/open/open_mesh.hpp"

namespace amphi::real {

class ClientLink final : public detail::CallerLink, OpenMesh::Listener {
 public:
  /// `key` is empty unless the network has one. Throws InputError if `address` is none.
  ClientLink(std::string_view address, const std::string& key, bool is_public);
  ~ClientLink() override;

  /// Waits until the node has read all that was sent, and closes the connection. Throws Unreachable or Timeout
  /// if something may be lost, and RemoteError if the node has dropped a message.
  void finish(Duration timeout);
  /// Spares the destructor its wait for that.
  void abandon() { patience_ = {}; }

 private:
  class Loop;

  bool await_end(Duration timeout);

  Address callee() override { return target_; }
  bool forward(PacketPtr packet) override;
  bool has_room() override;

  bool received(PacketPtr packet) override;
  void made_room() override { progress_.notify_all(); }
  void lost(OpenMesh::Addresses addresses, const std::string& cause) override;
  void left(OpenMesh::Addresses /*addresses*/) override { fail_calls("it has ended"); }
  bool needs(OpenMesh::Addresses /*addresses*/) override { return has_open_calls(); }
  void warn(const std::string& /*text*/) override {}
  void dropped(const std::string& text) override { drop_ = text; }

  Address target_;
  std::vector<AddressRecord> records_of_target_;  ///< The address book may forget them during a long silence.
  std::shared_ptr<Loop> loop_;
  std::optional<OpenMesh> mesh_;
  std::condition_variable progress_;
  Duration patience_ = std::chrono::seconds(5);
  std::string loss_;
  std::string drop_;
};

/// The TLS of a network with that key, or of a public one. Null for one that is neither.
std::shared_ptr<const Tls> tls_for(const std::string& key, bool is_public, bool lets_plain_in = false);

}  // namespace amphi::real
