// The arithmetic of pieces and blocks, and the id of a file.
#include "bittorrent/torrent.hpp"

namespace bittorrent {

Digest id_of(const Torrent& torrent) {
  std::string size;
  for (int shift = 56; shift >= 0; shift -= 8) size += static_cast<char>(torrent.size >> shift);
  Sha256 hash;
  hash.add(size);
  for (const Digest& digest : torrent.digests)
    hash.add({reinterpret_cast<const char*>(digest.data()), digest.size()});
  return hash.finish();
}

bool is_well_formed(const Torrent& torrent) {
  return torrent.size <= max_file_bytes && std::ssize(torrent.digests) <= max_pieces &&
         Layout(torrent).pieces() == std::ssize(torrent.digests);
}

int blocks_in(std::uint64_t file_bytes) {
  return static_cast<int>((file_bytes + block_bytes - 1) / block_bytes);
}

std::uint64_t offset_of(int block) { return static_cast<std::uint64_t>(block) * block_bytes; }

std::uint64_t size_of(int block, std::uint64_t file_bytes) {
  return std::min(block_bytes, file_bytes - offset_of(block));
}

Layout::Layout(std::uint64_t file_bytes, int most_pieces)
    : blocks_(blocks_in(file_bytes)),
      blocks_per_piece_(1 + std::max(blocks_ - 1, 0) / std::max(most_pieces, 1)) {}

}  // namespace bittorrent
