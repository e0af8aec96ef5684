// A peer's copy of the file. A piece counts only once its blocks have matched their digest.
#pragma once

#include <functional>
#include <map>

#include "bittorrent/files/file.hpp"

namespace bittorrent {

/// Is called for each block of a long pass over a file, so that the caller can attend to other things.
using Pause = std::function<void(int block)>;

/// Hashes a whole file.
Torrent describe(File& file, int most_pieces, const Pause& pause = {});
/// Hashes a download, and tells which pieces are right.
Bitfield find_good_pieces(File& file, const Torrent& torrent, const Pause& pause);

class Copy {
 public:
  enum class Outcome : std::uint8_t { wrong, not_needed, stored, completes_piece };

  Copy(File& file, Torrent torrent, Bitfield has);

  const Torrent& torrent() const { return torrent_; }
  const Layout& layout() const { return layout_; }
  const Bitfield& has() const { return has_; }
  std::size_t missing() const { return missing_; }
  std::uint64_t good_bytes() const;

  const Piece& read(int block) { return file_.read(block); }

  /// The blocks of a piece must come in order and from one source, which is then to blame if they are wrong.
  /// A first block makes its source take the piece over.
  Outcome add(const Piece& block, amphi::Address source);
  /// The block of the piece that `add` would take next from this source.
  int next_block(int piece, amphi::Address source) const;
  /// The pieces of which it has sent only some blocks.
  std::vector<int> begun_by(amphi::Address source) const;

 private:
  struct Assembly {
    amphi::Address source;
    int next_block = 0;
    Sha256 hash;
  };

  Outcome add_last(const Piece& block, Sha256 hash);

  File& file_;
  Torrent torrent_;
  Layout layout_;
  Bitfield has_;
  std::size_t missing_;
  std::map<int, Assembly> assemblies_;  ///< By piece.
};

}  // namespace bittorrent
