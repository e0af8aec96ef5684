// A channel keeps at most one read and one write under way, and starts them on the thread that polls.
#include "transport-real/io/channel.hpp"

namespace amphi::real {

void Channel::send(PacketPtr packet) {
  if (is_closed_) return;
  writer_.add(std::move(packet));
  if (!was_established_ || std::exchange(is_writing_, true)) return;
  reactor_.dispatch([self = shared_from_this()] { self->write(); });
}

void Channel::establish(detail::Layout peer_layout) {
  peer_layout_ = peer_layout;
  was_established_ = true;
  write();
  read();
}

void Channel::write() {
  const std::span<const Bytes> parts = is_closed_ ? std::span<const Bytes>() : writer_.start_write();
  is_writing_ = !parts.empty();
  if (!is_writing_) return;
  stream_->write_all(parts, [this, self = shared_from_this()](std::error_code error, std::size_t /*bytes*/) {
    // After a failed write, reading goes on to the end: what the other side sent before it went is still good.
    if (is_closed_ || error) return;
    writer_.finish_write();
    write();
    bytes_written();
  });
}

void Channel::read() {
  is_reading_ = !is_paused_ && !is_closed_;
  if (!is_reading_) return;
  const std::span<std::byte> space = reader_.space();
  stream_->read_some(
      space, then([this, room = space.size()](std::size_t bytes) { parse_bytes_read(bytes, bytes == room); }));
}

void Channel::parse_bytes_read(std::size_t bytes, bool has_filled_buffer) {
  reader_.filled(bytes);
  bytes_arrived(bytes);
  while (PacketPtr packet = is_closed_ ? nullptr : reader_.next()) {
    packet->layout = peer_layout_;
    received(std::move(packet));
  }
  // Starting a read costs a system call. Unless more bytes are likely to be waiting, it is put off so that the
  // answer to a message can be sent first.
  has_filled_buffer ? read() : reactor_.post([self = shared_from_this()] { self->read(); });
}

void Channel::resume_reading() {
  if (!std::exchange(is_paused_, false) || std::exchange(is_reading_, true)) return;
  reactor_.dispatch([self = shared_from_this()] { self->read(); });
}

void Channel::close() {
  if (std::exchange(is_closed_, true)) return;
  reactor_.dispatch([self = shared_from_this()] { self->stream_->close(); });
}

void Channel::fail(std::error_code error, const std::string& cause) {
  if (is_closed_) return;
  close();
  closed(error, cause);
}

}  // namespace amphi::real
