// Turns frames into the bytes that a connection writes.
#pragma once

#include <deque>
#include <span>
#include <vector>

#include "transport-real/wire/frame.hpp"

namespace amphi::real {

/// Frames that wait to be written. Small ones are packed together, and large payloads are not copied.
class FrameWriter {
 public:
  void add(PacketPtr packet);
  /// This includes the bytes of a write that has not finished.
  std::uint64_t unsent_bytes() const { return unsent_bytes_; }

  /// What to write next, which stays valid until `finish_write`. Empty if there is nothing.
  std::span<const Bytes> start_write();
  void finish_write();

 private:
  /// Its parts are written in this order: the packed bytes, the payload of the large packet, and its ballast.
  struct Chunk {
    std::vector<std::byte> packed;
    PacketPtr large_packet;
    std::uint64_t ballast_bytes = 0;
  };

  Chunk& chunk_with_room();

  std::deque<Chunk> chunks_;
  bool is_writing_first_chunk_ = false;
  std::vector<Bytes> parts_being_written_;
  std::vector<std::byte> spare_buffer_;
  std::uint64_t unsent_bytes_ = 0;
};

}  // namespace amphi::real
