// Where a peer keeps the blocks of its file. The protocol sees no more of a disk than this.
#pragma once

#include "bittorrent/torrent.hpp"

namespace bittorrent {

class File {
 public:
  virtual ~File() = default;

  virtual std::uint64_t size() const = 0;
  /// The result lasts until the next call.
  virtual const Piece& read(int block) = 0;
  /// Whether it is plain, without reading it, that nothing was written there.
  virtual bool is_hole(int /*block*/) const { return false; }
  /// Whether the block has the length that its place needs.
  virtual bool fits(const Piece& block) const = 0;
  /// A crash may leave any part of the block unwritten.
  virtual void write(const Piece& block) = 0;

  /// Whether another program may have written to the file since it was opened.
  virtual bool was_touched() { return false; }
  /// Declares that all blocks are there, and right.
  virtual void finish() {}
};

}  // namespace bittorrent
