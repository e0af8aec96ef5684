// The arguments of the roles share and fetch.
#pragma once

#include "bittorrent/torrent.hpp"

namespace bittorrent {

struct Settings {
  std::string path;
  int port = 0;  ///< 0 for none.
  std::vector<std::string> members;
  std::optional<Digest> id;
  amphi::Duration stay = amphi::forever;      ///< Once it has the whole file.
  amphi::Duration patience = amphi::forever;  ///< Without progress.

  // Of a made-up file
  std::uint64_t size = 10'000'000;
  int pieces = max_pieces;

  bool is_made_up() const { return path == "made-up"; }
};

/// Throws InputError.
Settings read_settings(amphi::Agent& self);

}  // namespace bittorrent
