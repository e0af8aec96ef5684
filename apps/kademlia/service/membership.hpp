// How a node joins the network, stays in it, and finds its way back after a restart or an outage.
#pragma once

#include "kademlia/service/transfer.hpp"

namespace kademlia::service {

class Membership {
 public:
  /// Starts to join through `members`, and through the contacts in storage.
  Membership(amphi::Agent& self, Dht& dht, Transfer& transfer, std::vector<amphi::Socket> members,
             amphi::Duration period);

  /// Whether the node has been in touch with the network, or may start one.
  bool has_joined() const { return has_joined_; }
  /// Whether it has also fetched its share of the values.
  bool is_ready() const { return is_ready_; }

  /// Call it when the contacts may have changed. It writes them to storage, at once if that has next to none.
  void remember_soon();
  void remember();

 private:
  void look_around();
  void greet(Then<> then);
  void settle(const Contacts& neighbours);
  void rest();

  amphi::Agent& self_;
  Dht& dht_;
  Transfer& transfer_;
  std::vector<amphi::Socket> members_;
  amphi::Duration period_;
  std::vector<amphi::Address> remembered_;
  bool is_remembering_ = false;
  /// A node that was given no member, or is one of its own, need not wait for others.
  bool is_founder_;
  bool has_joined_ = false;
  bool is_ready_ = false;
  bool is_alone_ = true;
  /// How often it has looked around since `is_alone_` changed.
  int looks_ = 0;
};

}  // namespace kademlia::service
