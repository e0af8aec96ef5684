// The file that is shared: how it is cut into pieces, and how each is recognised.
#pragma once

#include <amphi/amphi.hpp>

#include <array>

namespace bittorrent {

using Digest = std::array<unsigned char, 32>;
using Bitfield = std::vector<bool>;

struct Piece {
  int index;
  std::string bytes;
  amphi::Ballast padding;  ///< The rest of the weight of a made-up piece.

  double size() const { return static_cast<double>(bytes.size() + padding.bytes); }
};
AMPHI_MESSAGE(Piece, index, bytes, padding);

/// What a .torrent file holds: the SHA-256 of each piece.
struct Metainfo {
  std::vector<Digest> digests;
};
AMPHI_MESSAGE(Metainfo, digests);

Digest digest_of(const Piece& piece);
Metainfo describe(std::span<const Piece> pieces);

/// Throws InputError if the file cannot be read, is empty or is over 1 GiB.
std::vector<Piece> read_pieces(const std::string& path);
/// Pieces that weigh `bytes` in all and take next to no memory, for large swarms.
std::vector<Piece> make_up_pieces(double bytes);
void write_pieces(const std::string& path, std::span<const Piece> pieces);

}  // namespace bittorrent
