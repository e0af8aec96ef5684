// What a peer knows about its connection to another. Both ends start choked and not interested.
#pragma once

#include <map>
#include <set>

#include "bittorrent/messages.hpp"

namespace bittorrent {

struct Neighbour {
  amphi::Socket socket;
  Bitfield has;

  // Downloading from it
  int useful_pieces = 0;  ///< Those that it has and we lack. We are interested while there are any.
  bool chokes_us = true;
  bool has_greeted = false;         ///< Until then, what it sends is left over from an earlier connection.
  std::uint8_t recent_blocks = 0;   ///< From it. Halved each second.
  std::uint8_t silent_seconds = 0;  ///< For which it has owed us a block.
  std::set<int> requested;          ///< Blocks.
  int next_block = 0;               ///< The one to ask for next, or 0 if it is time to choose another piece.

  // Uploading to it
  bool interested = false;
  bool choked = true;
  double recent_bytes = 0;  ///< From it, or to it once we have all. Halved at each round of choking.
};

using Neighbours = std::map<amphi::Address, Neighbour>;

}  // namespace bittorrent
