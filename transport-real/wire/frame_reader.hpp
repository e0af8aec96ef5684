// Turns the bytes that arrive on a connection into frames.
#pragma once

#include <vector>

#include "transport-real/wire/frame.hpp"

namespace amphi::real {

/// Cuts a stream of bytes into packets. A large payload is read straight into its packet.
class FrameReader {
 public:
  /// Returns where the next bytes should be put. Call it only after `next` has returned null.
  std::span<std::byte> space();
  /// Tells the reader how many bytes were put at the start of `space`.
  void filled(std::size_t bytes);
  /// The next whole packet, or null. Throws Error if the stream is not valid.
  PacketPtr next();

  void limit_payloads(std::size_t max_bytes) { max_payload_bytes_ = max_bytes; }
  /// What has come so far of a payload that is not yet whole.
  std::size_t partial_bytes() const { return partial_packet_ ? payload_bytes_read_ : 0; }

 private:
  static constexpr std::size_t first_buffer_bytes = 2048;
  static constexpr std::size_t max_buffer_bytes = 65536;

  bool reads_into_packet() const {
    return partial_packet_ && partial_packet_->size - payload_bytes_read_ >= max_buffer_bytes / 4;
  }

  std::size_t max_payload_bytes_ = limits::max_message_bytes;
  std::vector<std::byte> buffer_;  ///< It grows whenever a read fills it, so a quiet connection costs little.
  std::size_t unparsed_begin_ = 0;
  std::size_t unparsed_end_ = 0;

  PacketPtr partial_packet_;  ///< Its header has been read, but not yet all that follows.
  std::size_t payload_bytes_read_ = 0;
  std::uint64_t ballast_bytes_left_ = 0;
};

}  // namespace amphi::real
