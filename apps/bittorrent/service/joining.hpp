// How a newcomer learns what the file is.
#pragma once

#include "bittorrent/service/settings.hpp"

namespace bittorrent {

/// Asks the members that the settings name until one describes the file, and runs handlers meanwhile. Throws
/// InputError if an id is set and each of them shares another file.
Torrent ask_for_torrent(amphi::Agent& self, const Settings& settings);

}  // namespace bittorrent
