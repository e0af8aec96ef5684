// The messages that BitTorrent peers exchange with the tracker and with each other.
#pragma once

#include "bittorrent/torrent.hpp"

namespace bittorrent {

// With the tracker
struct Metainfo {
  std::vector<Digest> digests;  ///< Its pieces have one block each.
};
struct GetMetainfo {
  using Reply = Metainfo;
};
struct Announce {};
struct Swarm {
  std::vector<amphi::Address> peers;
};
AMPHI_MESSAGE(Metainfo, digests);
AMPHI_MESSAGE(GetMetainfo);
AMPHI_MESSAGE(Announce);
AMPHI_MESSAGE(Swarm, peers);

// Between peers, along with Piece
struct Handshake {
  Bitfield has;
  bool is_answer;
};
struct Have {
  int index;  ///< Of a piece.
};
struct Interest {
  bool interested;
};
struct Choke {
  bool choked;
};
struct Request {
  int index;  ///< Of a block.
};
AMPHI_MESSAGE(Handshake, has, is_answer);
AMPHI_MESSAGE(Have, index);
AMPHI_MESSAGE(Interest, interested);
AMPHI_MESSAGE(Choke, choked);
AMPHI_MESSAGE(Request, index);

}  // namespace bittorrent
