// Checks pieces against their digests, as they arrive and as they are found in a file.
#include "bittorrent/copy.hpp"

#include <algorithm>

namespace bittorrent {
namespace {

Digest hash_piece(File& file, const Layout& layout, int piece, const Pause& pause) {
  Sha256 hash;
  for (int index = layout.first_block(piece); index <= layout.last_block(piece); ++index) {
    if (pause) pause(index);
    hash.add(file.read(index).bytes);
  }
  return hash.finish();
}

}  // namespace

Torrent describe(File& file, int most_pieces, const Pause& pause) {
  Torrent torrent{file.size()};
  const Layout layout(torrent.size, most_pieces);
  for (int piece = 0; piece < layout.pieces(); ++piece)
    torrent.digests.push_back(hash_piece(file, layout, piece, pause));
  return torrent;
}

Bitfield find_good_pieces(File& file, const Torrent& torrent, const Pause& pause) {
  const Layout layout(torrent);
  Bitfield good;
  for (int piece = 0; piece < layout.pieces(); ++piece) {
    good.push_back(!file.is_hole(layout.last_block(piece)) &&
                   hash_piece(file, layout, piece, pause) == torrent.digests[piece]);
  }
  return good;
}

Copy::Copy(File& file, Torrent torrent, Bitfield has)
    : file_(file),
      torrent_(std::move(torrent)),
      layout_(torrent_),
      has_(std::move(has)),
      missing_(std::ranges::count(has_, false)) {}

std::uint64_t Copy::good_bytes() const {
  std::uint64_t bytes = 0;
  for (int piece = 0; piece < layout_.pieces(); ++piece) {
    const std::uint64_t end = std::min(offset_of(layout_.first_block(piece + 1)), torrent_.size);
    if (has_[piece]) bytes += end - offset_of(layout_.first_block(piece));
  }
  return bytes;
}

Copy::Outcome Copy::add(const Piece& block, amphi::Address source) {
  if (!file_.fits(block)) return Outcome::wrong;
  if (!layout_.splits_pieces()) return add_last(block, {});

  const int piece = layout_.piece_of(block.index);
  if (has_[piece] || block.index != next_block(piece, source)) return Outcome::not_needed;
  if (block.index == layout_.first_block(piece)) assemblies_[piece] = {source};
  if (block.index == layout_.last_block(piece))
    return add_last(block, std::move(assemblies_.extract(piece).mapped().hash));
  file_.write(block);
  Assembly& assembly = assemblies_.at(piece);
  assembly.hash.add(block.bytes);
  assembly.next_block = block.index + 1;
  return Outcome::stored;
}

Copy::Outcome Copy::add_last(const Piece& block, Sha256 hash) {
  const int piece = layout_.piece_of(block.index);
  if (hash.add(block.bytes).finish() != torrent_.digests[piece]) return Outcome::wrong;
  if (has_[piece]) return Outcome::not_needed;
  file_.write(block);
  has_[piece] = true;
  --missing_;
  return Outcome::completes_piece;
}

int Copy::next_block(int piece, amphi::Address source) const {
  const auto begun = assemblies_.find(piece);
  const bool goes_on = begun != assemblies_.end() && begun->second.source == source;
  return goes_on ? begun->second.next_block : layout_.first_block(piece);
}

std::vector<int> Copy::begun_by(amphi::Address source) const {
  std::vector<int> pieces;
  for (const auto& [piece, assembly] : assemblies_) {
    if (assembly.source == source) pieces.push_back(piece);
  }
  return pieces;
}

}  // namespace bittorrent
