// Sends and receives packets over a stream of bytes.
#pragma once

#include "transport-real/io/stream.hpp"
#include "transport-real/wire/frame_reader.hpp"
#include "transport-real/wire/frame_writer.hpp"

namespace amphi::real {

/// A subclass first exchanges a greeting over the stream, and then calls `establish` to establish the
/// channel. The first packet is written at once. Those that are sent before a thread next polls are written
/// together.
class Channel : public std::enable_shared_from_this<Channel> {
 public:
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  virtual ~Channel() = default;

  /// Any thread may call this. A packet that is sent during the greeting waits until the greeting is over.
  void send(PacketPtr packet);
  std::uint64_t unsent_bytes() const { return writer_.unsent_bytes(); }

  /// Ends the channel without calling `closed`.
  void close();
  bool is_closed() const { return is_closed_; }
  bool is_established() const { return was_established_ && !is_closed_; }
  bool was_established() const { return was_established_; }

  void pause_reading() { is_paused_ = true; }
  void resume_reading();
  bool is_paused() const { return is_paused_; }

 protected:
  Channel(Reactor& reactor, std::unique_ptr<Stream> stream) : reactor_(reactor), stream_(std::move(stream)) {}

  Reactor& reactor() { return reactor_; }
  Stream& stream() { return *stream_; }
  /// Call this only before the greeting, while no operation is under way.
  void replace_stream(std::unique_ptr<Stream> stream) { stream_ = std::move(stream); }
  /// Ends the channel, but leaves its stream open for another. No operation may be under way.
  std::unique_ptr<Stream> release_stream() {
    is_closed_ = true;
    return std::move(stream_);
  }
  FrameReader& reader() { return reader_; }

  /// A handler that keeps the channel alive, and calls `step(bytes)` unless the channel has failed or is
  /// closed. The step may throw Error to fail it.
  template <class Step>
  Stream::Handler then(Step step) {
    return [this, self = shared_from_this(), step = std::move(step)](std::error_code error, std::size_t bytes) {
      if (is_closed_) return;
      try {
        error ? fail(error, error.message()) : step(bytes);
      } catch (const Error& refusal) {
        fail(std::make_error_code(std::errc::protocol_error), refusal.what());
      } catch (const std::bad_alloc&) {
        fail(std::make_error_code(std::errc::not_enough_memory), "there is no memory for what it sends");
      }
    };
  }

  /// Ends the greeting, and starts to read and write packets.
  void establish(detail::Layout peer_layout);
  void fail(std::error_code error, const std::string& cause);

  /// Some bytes have come; `received` follows for each packet that they complete.
  virtual void bytes_arrived(std::size_t /*bytes*/) {}
  virtual void received(PacketPtr packet) = 0;
  virtual void bytes_written() {}
  virtual void closed(std::error_code error, const std::string& cause) = 0;

 private:
  void read();
  void parse_bytes_read(std::size_t bytes, bool has_filled_buffer);
  void write();

  Reactor& reactor_;
  std::unique_ptr<Stream> stream_;
  FrameReader reader_;
  FrameWriter writer_;
  detail::Layout peer_layout_ = detail::native_layout;
  bool was_established_ = false;
  bool is_reading_ = false;
  bool is_writing_ = false;
  bool is_paused_ = false;
  bool is_closed_ = false;
};

}  // namespace amphi::real
