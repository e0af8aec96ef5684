// The description of a shared file: how it is cut into pieces and blocks, and how each piece is recognised.
#pragma once

#include <amphi/amphi.hpp>

#include "bittorrent/sha256.hpp"

namespace bittorrent {

/// A block is what one message carries, and a piece is the run of blocks that one digest covers. The pieces
/// grow with the file, so that their number, and with it a peer's memory, does not.
constexpr std::uint64_t block_bytes = std::uint64_t{256} * 1024;
constexpr int max_pieces = 4096;
constexpr std::uint64_t max_file_bytes = std::uint64_t{1} << 48;

using Bitfield = std::vector<bool>;

/// One block. As in BEP 3, the message is named after the piece that it is part of.
struct Piece {
  int index;  ///< Among the blocks of the whole file.
  std::string bytes;
  amphi::Ballast padding;  ///< The rest of the weight of a made-up block.

  double size() const { return static_cast<double>(bytes.size() + padding.bytes); }
};
AMPHI_MESSAGE(Piece, index, bytes, padding);

/// What a .torrent file holds.
struct Torrent {
  std::uint64_t size = 0;
  std::vector<Digest> digests;  ///< One for each piece.
  static constexpr bool evolves = true;
};
AMPHI_FIELDS(Torrent, size, digests);

/// Names the file. It is the SHA-256 of the size, as 8 bytes with the highest first, and of the digests.
Digest id_of(const Torrent& torrent);
/// Whether there is a digest for each piece, and all is within the limits.
bool is_well_formed(const Torrent& torrent);

int blocks_in(std::uint64_t file_bytes);
std::uint64_t offset_of(int block);
std::uint64_t size_of(int block, std::uint64_t file_bytes);

/// Which blocks make up each piece.
class Layout {
 public:
  /// Takes the smallest pieces of which there are at most `most_pieces`.
  Layout(std::uint64_t file_bytes, int most_pieces);
  explicit Layout(const Torrent& torrent) : Layout(torrent.size, static_cast<int>(torrent.digests.size())) {}

  int pieces() const { return (blocks_ + blocks_per_piece_ - 1) / blocks_per_piece_; }
  bool has_block(int block) const { return block >= 0 && block < blocks_; }
  bool splits_pieces() const { return blocks_per_piece_ > 1; }
  int piece_of(int block) const { return block / blocks_per_piece_; }
  int first_block(int piece) const { return piece * blocks_per_piece_; }
  int last_block(int piece) const { return std::min(first_block(piece + 1), blocks_) - 1; }

 private:
  int blocks_;
  int blocks_per_piece_;
};

}  // namespace bittorrent
