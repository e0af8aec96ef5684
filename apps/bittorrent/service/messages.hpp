// What the members of an open swarm ask each other besides pieces, and what a user can ask them.
#pragma once

#include "bittorrent/messages.hpp"

namespace bittorrent {

struct Offer {
  std::optional<Torrent> torrent;  ///< Empty if the member does not know it yet.
  static constexpr bool evolves = true;
};
struct GetTorrent {
  using Reply = Offer;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Offer, torrent);
AMPHI_MESSAGE(GetTorrent);

struct Members {
  std::optional<Digest> id;  ///< Of the file. Empty if the member is not ready to trade.
  amphi::Address sender;     ///< The caller may know only its port.
  bool knows_caller = false;
  std::vector<amphi::Address> neighbours;
  static constexpr bool evolves = true;
};
struct GetMembers {
  using Reply = Members;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Members, id, sender, knows_caller, neighbours);
AMPHI_MESSAGE(GetMembers);

/// The sender has ceased to be the receiver's neighbour.
struct Goodbye {
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Goodbye);

/// Messages arrive in order, so whoever can repeat the number has read all that was sent before it.
struct Receipt {
  std::uint32_t number = 0;
  static constexpr bool evolves = true;
};
struct GetReceipt {
  std::uint32_t number = 0;
  using Reply = Receipt;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Receipt, number);
AMPHI_MESSAGE(GetReceipt, number);

struct Progress {
  std::string state;  ///< joining, checking, fetching or sharing
  std::string id;
  std::uint64_t size = 0;
  std::uint64_t have = 0;
  std::uint64_t downloaded = 0;
  std::uint64_t uploaded = 0;
  std::uint64_t neighbours = 0;
  static constexpr bool evolves = true;
};
struct Status {
  using Reply = Progress;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Progress, state, id, size, have, downloaded, uploaded, neighbours);
AMPHI_MESSAGE(Status);

}  // namespace bittorrent
