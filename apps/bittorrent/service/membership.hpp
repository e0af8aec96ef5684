// A peer in an open swarm. It finds neighbours without a tracker, and drops those that misbehave.
#pragma once

#include "bittorrent/peer.hpp"
#include "bittorrent/service/contacts.hpp"
#include "bittorrent/service/messages.hpp"

namespace bittorrent {

class Membership : Peer::Owner {
 public:
  /// Joins through `members`, each a HOST:PORT, and through those that the agent's storage remembers.
  Membership(amphi::Agent& self, Copy& copy, std::span<const std::string> members);

  /// A peer that is starving looks for more neighbours, however many it has.
  void count_second(bool is_starving);
  void leave();

  const Peer& peer() const { return peer_; }

 private:
  bool admit(amphi::Address address) override;
  void complain(amphi::Address address, const std::string& offence) override;
  void note_upload(amphi::Address address) override;

  bool is_neighbour(amphi::Address address) const { return peer_.neighbours().contains(address); }
  bool wants_neighbours() const;
  std::vector<amphi::Address> neighbours() const;

  bool is_spare(amphi::Address key, const Contact& contact) const;
  bool hear_of(amphi::Address address);
  void hear_of(std::span<const amphi::Address> addresses);
  void call_contacts();
  void call(amphi::Address key);
  void take_answer(amphi::Address key, bool was_neighbour, const amphi::Future<Members>& answer);
  void remember_neighbours();

  void make_room();
  void ban(amphi::Address address, int seconds, const std::string& offence);
  void part_from(amphi::Address address);
  void forget(amphi::Address address);

  amphi::Agent& self_;
  Digest id_;
  Peer peer_;
  Contacts contacts_;  ///< Each neighbour is among them.
  Bans bans_;
  std::vector<amphi::Address> remembered_;
  bool is_starving_ = false;
  bool has_left_ = false;
};

}  // namespace bittorrent
