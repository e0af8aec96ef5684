// Files for `sim` and `check`, whose blocks have their full weight on the network and take next to no memory.
#pragma once

#include "bittorrent/files/file.hpp"

namespace bittorrent {

std::unique_ptr<File> make_up_file(std::uint64_t size);

/// A download of a made-up file. It is kept in the agent's storage, and so outlives a crash.
std::unique_ptr<File> open_made_up_download(amphi::Agent& self, std::uint64_t size);

}  // namespace bittorrent
