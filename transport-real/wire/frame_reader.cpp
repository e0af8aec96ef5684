// Bytes pass through one buffer, except that the rest of a large payload is read directly into its packet.
#include "transport-real/wire/frame_reader.hpp"

#include <algorithm>
#include <cstring>

namespace amphi::real {

std::span<std::byte> FrameReader::space() {
  if (reads_into_packet())
    return {partial_packet_->payload() + payload_bytes_read_, partial_packet_->size - payload_bytes_read_};
  if (unparsed_end_ == buffer_.size())
    buffer_.resize(std::clamp(4 * buffer_.size(), first_buffer_bytes, max_buffer_bytes));
  std::memmove(buffer_.data(), buffer_.data() + unparsed_begin_, unparsed_end_ - unparsed_begin_);
  unparsed_end_ -= std::exchange(unparsed_begin_, 0);
  return std::span(buffer_).subspan(unparsed_end_);
}

void FrameReader::filled(std::size_t bytes) {
  (reads_into_packet() ? payload_bytes_read_ : unparsed_end_) += bytes;
}

PacketPtr FrameReader::next() {
  if (!partial_packet_) {
    if (unparsed_end_ - unparsed_begin_ < detail::envelope_bytes) return nullptr;
    partial_packet_ = read_header(buffer_.data() + unparsed_begin_, max_payload_bytes_);
    unparsed_begin_ += detail::envelope_bytes;
    payload_bytes_read_ = 0;
    ballast_bytes_left_ = partial_packet_->ballast;
  }
  const std::size_t copied =
      std::min(unparsed_end_ - unparsed_begin_, partial_packet_->size - payload_bytes_read_);
  std::memcpy(partial_packet_->payload() + payload_bytes_read_, buffer_.data() + unparsed_begin_, copied);
  payload_bytes_read_ += copied;
  unparsed_begin_ += copied;
  const auto skipped =
      static_cast<std::size_t>(std::min<std::uint64_t>(unparsed_end_ - unparsed_begin_, ballast_bytes_left_));
  ballast_bytes_left_ -= skipped;
  unparsed_begin_ += skipped;
  return payload_bytes_read_ == partial_packet_->size && ballast_bytes_left_ == 0 ? std::move(partial_packet_)
                                                                                  : nullptr;
}

}  // namespace amphi::real
