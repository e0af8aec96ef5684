// A file of up to 1 GiB that is held in memory, as the roles seed and leech hold theirs.
#pragma once

#include "bittorrent/files/file.hpp"

namespace bittorrent {

class MemoryFile : public File {
 public:
  /// Has room for so many blocks, and holds none of them.
  explicit MemoryFile(std::size_t blocks) : blocks_(blocks) {}
  /// Throws InputError if the file cannot be read, is empty or is too large.
  static MemoryFile load(const std::string& path);
  static MemoryFile make_up(double bytes);

  /// A tracker does not tell the exact size, so this counts whole blocks.
  std::uint64_t size() const override { return blocks_.size() * block_bytes; }
  const Piece& read(int block) override { return blocks_[block]; }
  bool fits(const Piece& /*block*/) const override { return true; }
  void write(const Piece& block) override { blocks_[block.index] = block; }

  void save(const std::string& path) const;

 private:
  std::vector<Piece> blocks_;
};

}  // namespace bittorrent
