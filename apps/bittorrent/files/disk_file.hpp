// Files on a real disk, of which one block at a time is in memory. Each failure is an InputError with the path.
#pragma once

#include "bittorrent/files/file.hpp"

namespace bittorrent {

/// Reading fails once the file has changed.
std::unique_ptr<File> open_whole_file(const std::string& path);

/// Where a download is until it is finished. The name holds part of the id, so it is no other file's.
std::string partial_path(const std::string& path, const Torrent& torrent);

/// Opens or creates the partial file. File::finish renames it to `path`, unless something is there by then.
std::unique_ptr<File> open_download(const std::string& path, const Torrent& torrent);

/// A symbolic link counts, even if it leads nowhere.
bool is_taken(const std::string& path);

}  // namespace bittorrent
