// Streams of bytes over TCP, TLS or pipes, behind an interface that hides Asio and OpenSSL.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <system_error>

#include "transport-real/io/endpoint.hpp"
#include "transport-real/io/reactor.hpp"

namespace amphi::real {

/// Each operation calls its handler once, later, with the reactor's lock held. The handler must keep the stream
/// and the buffers alive. One read and one write may be under way at a time.
class Stream {
 public:
  using Handler = std::function<void(std::error_code, std::size_t bytes)>;

  virtual ~Stream() = default;

  /// Connects, and shakes hands for TLS, where the stream needs either.
  virtual void open(Handler handler) = 0;
  virtual void read_some(std::span<std::byte> into, Handler handler) = 0;
  virtual void write_all(std::span<const std::span<const std::byte>> parts, Handler handler) = 0;
  virtual void close() = 0;
  /// Names the other end, for use in error messages.
  virtual std::string name() const = 0;
  /// Bytes that only the two ends of this open stream know (RFC 9266). Empty unless it is encrypted.
  virtual std::string channel_binding() const { return {}; }
};

/// Whether the other end was reached, and did not agree with this one.
bool is_disagreement(std::error_code error);
/// Whether the other end was reached, and then ended the connection.
bool is_hang_up(std::error_code error);
/// Whether this machine is out of descriptors or memory.
bool is_out_of_resources(std::error_code error);

/// Takes over both descriptors, which must differ.
std::unique_ptr<Stream> make_descriptor_stream(Reactor& reactor, int input, int output);

}  // namespace amphi::real
