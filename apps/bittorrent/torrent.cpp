// Reads, makes up, hashes and writes the pieces of the shared file.
#include "bittorrent/torrent.hpp"

#include <amphi/text_file.hpp>

#include <openssl/sha.h>

#include <filesystem>
#include <fstream>

namespace bittorrent {
namespace {

constexpr std::size_t piece_bytes = std::size_t{256} * 1024;
constexpr double max_file_bytes = 1024.0 * 1024 * 1024;

}  // namespace

Digest digest_of(const Piece& piece) {
  Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(piece.bytes.data()), piece.bytes.size(), digest.data());
  return digest;
}

Metainfo describe(std::span<const Piece> pieces) {
  Metainfo metainfo;
  for (const Piece& piece : pieces) metainfo.digests.push_back(digest_of(piece));
  return metainfo;
}

std::vector<Piece> read_pieces(const std::string& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw amphi::InputError(path, 0, "cannot be read: " + error.message());
  if (size == 0 || size > max_file_bytes) throw amphi::InputError(path, 0, "must hold from 1 byte to 1 GiB");

  std::ifstream file(path, std::ios::binary);
  std::vector<Piece> pieces;
  for (std::uintmax_t offset = 0; offset < size; offset += piece_bytes) {
    std::string bytes(std::min(piece_bytes, size - offset), '\0');
    if (!file.read(bytes.data(), std::ssize(bytes))) throw amphi::InputError(path, 0, "cannot be read");
    pieces.push_back({static_cast<int>(pieces.size()), std::move(bytes)});
  }
  return pieces;
}

std::vector<Piece> make_up_pieces(double bytes) {
  if (bytes < 1 || bytes > max_file_bytes) throw amphi::InputError("the size is from 1 byte to 1 GiB");
  std::vector<Piece> pieces;
  for (auto left = static_cast<std::size_t>(bytes); left > 0;) {
    const std::size_t size = std::min(piece_bytes, left);
    const std::string label = std::to_string(pieces.size()).substr(0, size);
    pieces.push_back({static_cast<int>(pieces.size()), label, size - label.size()});
    left -= size;
  }
  return pieces;
}

void write_pieces(const std::string& path, std::span<const Piece> pieces) {
  std::string bytes;
  for (const Piece& piece : pieces) bytes += piece.bytes;
  amphi::write_text(path, bytes);
}

}  // namespace bittorrent
