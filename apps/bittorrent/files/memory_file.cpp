// Loads, makes up and saves a file that is held in memory.
#include "bittorrent/files/memory_file.hpp"

#include <amphi/text_file.hpp>

#include "bittorrent/files/disk_file.hpp"
#include "bittorrent/files/made_up_file.hpp"

namespace bittorrent {
namespace {

constexpr std::uint64_t max_bytes = max_pieces * block_bytes;

MemoryFile copy_of(File& original) {
  const int blocks = blocks_in(original.size());
  MemoryFile file(blocks);
  for (int block = 0; block < blocks; ++block) file.write(original.read(block));
  return file;
}

}  // namespace

MemoryFile MemoryFile::load(const std::string& path) {
  const std::unique_ptr<File> file = open_whole_file(path);
  if (file->size() == 0 || file->size() > max_bytes)
    throw amphi::InputError(path, 0, "must hold from 1 byte to 1 GiB (the role share takes any size)");
  return copy_of(*file);
}

MemoryFile MemoryFile::make_up(double bytes) {
  if (bytes < 1 || bytes > max_bytes) throw amphi::InputError("the size is from 1 byte to 1 GiB");
  return copy_of(*make_up_file(static_cast<std::uint64_t>(bytes)));
}

void MemoryFile::save(const std::string& path) const {
  std::string bytes;
  for (const Piece& block : blocks_) bytes += block.bytes;
  amphi::write_text(path, bytes);
}

}  // namespace bittorrent
