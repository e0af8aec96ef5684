// Streams of bytes over TCP, TLS or pipes, behind an interface that hides Asio and OpenSSL.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <system_error>

#include "transport-real/io/reactor.hpp"

namespace amphi::real {

/// Give this as the machine to `listen` on every address that this machine has.
inline constexpr const char* every_interface = "*";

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
};

/// Whether the other end was reached, and did not agree with this one.
bool is_disagreement(std::error_code error);
/// Whether the other end was reached, and then ended the connection.
bool is_hang_up(std::error_code error);
/// Says in plain words why the other end did not agree under TLS, where that is known.
std::optional<std::string> explain_tls_failure(std::error_code error);
/// Whether this machine is out of descriptors or memory.
bool is_out_of_resources(std::error_code error);

/// Takes over both descriptors, which must differ.
std::unique_ptr<Stream> make_descriptor_stream(Reactor& reactor, int input, int output);

struct Endpoint {
  std::string machine;  ///< A name or an address. It is empty if the node has no known place.
  std::uint16_t port = 0;
};

/// Whether this is "localhost" or a loopback address.
bool is_loopback(const std::string& machine);

/// Makes TCP streams.
class Dialler {
 public:
  using AcceptHandler = std::function<void(std::error_code, std::unique_ptr<Stream>)>;

  /// With a key, streams are TLS 1.3, and both ends must have it.
  Dialler(Reactor& reactor, const std::string* tls_key);
  ~Dialler();

  std::unique_ptr<Stream> dial(const Endpoint& endpoint);
  /// Returns the port, which the system chooses if the endpoint's is 0. The handler is called for each accepted
  /// stream, until it is called with an error. Throws std::system_error.
  std::uint16_t listen(const Endpoint& endpoint, AcceptHandler handler);

 private:
  struct Asio;

  void accept_next();

  Reactor& reactor_;
  std::unique_ptr<Asio> asio_;
  AcceptHandler on_accept_;
};

}  // namespace amphi::real
