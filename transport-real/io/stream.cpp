// The streams over TCP, TLS and pipes, all made with Asio.
#include "transport-real/io/stream.hpp"

#include <fmt/format.h>

#include <utility>

#include <asio/connect.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/ip/v6_only.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/ssl.hpp>
#include <asio/write.hpp>

#include "transport-real/io/tls.hpp"

namespace amphi::real {
namespace {

using asio::ip::tcp;
using TlsSocket = asio::ssl::stream<tcp::socket&>;

class AsioStream : public Stream {
 protected:
  explicit AsioStream(Reactor& reactor) : reactor_(reactor) {}

  auto with_lock(Handler handler) {
    return [this, handler = std::move(handler)](std::error_code error, std::size_t bytes = 0) {
      const Lock lock(reactor_.mutex());
      handler(error, bytes);
    };
  }

  template <class Socket>
  void write_to(Socket& socket, std::span<const std::span<const std::byte>> parts, Handler handler) {
    buffers_.clear();
    for (const std::span<const std::byte> part : parts) buffers_.emplace_back(part.data(), part.size());
    // Asio's own condition would cut a write into pieces of 64 KiB.
    const auto all_at_once = [](std::error_code error, std::size_t /*done*/) {
      return error ? 0 : ~std::size_t{0};
    };
    asio::async_write(socket, std::span<const asio::const_buffer>(buffers_), all_at_once,
                      with_lock(std::move(handler)));
  }

  Reactor& reactor() { return reactor_; }

 private:
  Reactor& reactor_;
  std::vector<asio::const_buffer> buffers_;
};

class DescriptorStream final : public AsioStream {
 public:
  DescriptorStream(Reactor& reactor, int input, int output)
      : AsioStream(reactor), input_(reactor.context(), input), output_(reactor.context(), output) {}

  void open(Handler handler) override {
    reactor().post([handler = std::move(handler)] { handler({}, 0); });
  }
  void read_some(std::span<std::byte> into, Handler handler) override {
    input_.async_read_some(asio::buffer(into.data(), into.size()), with_lock(std::move(handler)));
  }
  void write_all(std::span<const std::span<const std::byte>> parts, Handler handler) override {
    write_to(output_, parts, std::move(handler));
  }
  void close() override {
    std::error_code ignored;
    input_.close(ignored);
    output_.close(ignored);
  }
  std::string name() const override { return "a pipe"; }

 private:
  asio::posix::stream_descriptor input_;
  asio::posix::stream_descriptor output_;
};

class TcpStream final : public AsioStream {
 public:
  /// A socket that is not open yet is connected to `endpoint`.
  TcpStream(Reactor& reactor, tcp::socket socket, Endpoint endpoint, asio::ssl::context* tls)
      : AsioStream(reactor),
        socket_(std::move(socket)),
        resolver_(reactor.context()),
        remote_(std::move(endpoint)) {
    if (tls != nullptr) tls_.emplace(socket_, *tls);
  }

  void open(Handler handler) override {
    std::error_code is_a_name;
    const asio::ip::address address = asio::ip::make_address(remote_.machine, is_a_name);
    if (socket_.is_open()) {
      finish_opening(TlsSocket::server, std::move(handler));
    } else if (!is_a_name) {
      connect({{address, remote_.port}}, std::move(handler));
    } else {
      resolve(std::move(handler));
    }
  }

  void read_some(std::span<std::byte> into, Handler handler) override {
    const auto buffer = asio::buffer(into.data(), into.size());
    tls_ ? tls_->async_read_some(buffer, with_lock(std::move(handler)))
         : socket_.async_read_some(buffer, with_lock(std::move(handler)));
  }

  void write_all(std::span<const std::span<const std::byte>> parts, Handler handler) override {
    tls_ ? write_to(*tls_, parts, std::move(handler)) : write_to(socket_, parts, std::move(handler));
  }

  void close() override {
    is_closed_ = true;
    std::error_code ignored;
    socket_.close(ignored);
  }

  std::string name() const override { return fmt::format("{} port {}", remote_.machine, remote_.port); }

 private:
  void resolve(Handler handler) {
    auto resolved = [this, handler = std::move(handler)](std::error_code error,
                                                         const tcp::resolver::results_type& found) {
      if (!error && is_closed_) error = asio::error::operation_aborted;
      error ? with_lock(handler)(error) : connect({found.begin(), found.end()}, handler);
    };
    resolver_.async_resolve(remote_.machine, std::to_string(remote_.port), tcp::resolver::numeric_service,
                            std::move(resolved));
  }

  void connect(const std::vector<tcp::endpoint>& candidates, Handler handler) {
    asio::async_connect(
        socket_, candidates,
        [this, handler = std::move(handler)](std::error_code error, const tcp::endpoint& /*chosen*/) {
          // Asio reports a socket that could not be made as an aborted connect.
          if (error == asio::error::operation_aborted && !is_closed_) socket_.open(tcp::v4(), error);
          error || !is_connected() ? with_lock(handler)(error ? error : asio::error::not_connected)
                                   : finish_opening(TlsSocket::client, handler);
        });
  }

  bool is_connected() const {
    std::error_code error;
    socket_.remote_endpoint(error);
    return !error;
  }

  void finish_opening(TlsSocket::handshake_type side, Handler handler) {
    std::error_code ignored;
    socket_.set_option(tcp::no_delay(true), ignored);
    if (tls_) {
      // No authority is trusted, so a server that answers with a certificate in place of the key is refused.
      if (side == TlsSocket::client) tls_->set_verify_mode(asio::ssl::verify_peer);
      tls_->async_handshake(side, with_lock(std::move(handler)));
    } else {
      reactor().post([handler = std::move(handler)] { handler({}, 0); });
    }
  }

  tcp::socket socket_;
  std::optional<TlsSocket> tls_;
  tcp::resolver resolver_;
  Endpoint remote_;
  bool is_closed_ = false;
};

void bind_and_listen(tcp::acceptor& acceptor, const tcp::endpoint& endpoint) {
  acceptor.open(endpoint.protocol());
  if (endpoint.address().is_v6()) acceptor.set_option(asio::ip::v6_only(false));
  if (endpoint.port() != 0) acceptor.set_option(tcp::acceptor::reuse_address(true));
  acceptor.bind(endpoint);
  acceptor.listen();
}

}  // namespace

bool is_disagreement(std::error_code error) {
  return error == std::errc::protocol_error || error.category() == asio::error::get_ssl_category();
}

bool is_hang_up(std::error_code error) {
  return error == asio::error::eof || error == asio::error::connection_reset ||
         error == asio::ssl::error::stream_truncated;
}

std::optional<std::string> explain_tls_failure(std::error_code error) {
  if (error.category() != asio::error::get_ssl_category()) return std::nullopt;
  switch (ERR_GET_REASON(static_cast<unsigned long>(error.value()))) {
    case SSL_R_BINDER_DOES_NOT_VERIFY:
    case SSL_R_SSLV3_ALERT_ILLEGAL_PARAMETER:  // Which of these two the dialler gets depends on OpenSSL's
                                               // version.
    case SSL_R_TLSV1_ALERT_DECRYPT_ERROR: return "it does not have this run's key";
    case SSL_R_WRONG_VERSION_NUMBER: return "it does not speak Amphi, or only one side has --tls";
    default: return std::nullopt;
  }
}

bool is_out_of_resources(std::error_code error) {
  return error.category() == asio::system_category() && (error.value() == EMFILE || error.value() == ENFILE ||
                                                         error.value() == ENOBUFS || error.value() == ENOMEM);
}

std::unique_ptr<Stream> make_descriptor_stream(Reactor& reactor, int input, int output) {
  return std::make_unique<DescriptorStream>(reactor, input, output);
}

bool is_loopback(const std::string& machine) {
  std::error_code is_a_name;
  return asio::ip::make_address(machine, is_a_name).is_loopback() || machine == "localhost";
}

struct Dialler::Asio {
  tcp::acceptor acceptor;
  std::unique_ptr<asio::ssl::context> tls;
};

Dialler::Dialler(Reactor& reactor, const std::string* tls_key)
    : reactor_(reactor), asio_(std::make_unique<Asio>(Asio{tcp::acceptor(reactor.context()), nullptr})) {
  if (tls_key == nullptr) return;
  asio_->tls = std::make_unique<asio::ssl::context>(asio::ssl::context::tls);
  use_shared_key(asio_->tls->native_handle(), *tls_key);
}

Dialler::~Dialler() = default;

std::unique_ptr<Stream> Dialler::dial(const Endpoint& endpoint) {
  return std::make_unique<TcpStream>(reactor_, tcp::socket(reactor_.context()), endpoint, asio_->tls.get());
}

std::uint16_t Dialler::listen(const Endpoint& endpoint, AcceptHandler handler) {
  try {
    std::error_code no_ipv6;
    tcp::socket(reactor_.context()).open(tcp::v6(), no_ipv6);
    if (endpoint.machine == every_interface) {
      bind_and_listen(asio_->acceptor, {no_ipv6 ? tcp::v4() : tcp::v6(), endpoint.port});
    } else {
      tcp::resolver resolver(reactor_.context());
      bind_and_listen(
          asio_->acceptor,
          *resolver.resolve(endpoint.machine, std::to_string(endpoint.port), tcp::resolver::numeric_service)
               .begin());
    }
  } catch (const std::system_error& error) {
    throw std::system_error(error.code(),
                            fmt::format("cannot listen on {} port {}", endpoint.machine, endpoint.port));
  }
  on_accept_ = std::move(handler);
  accept_next();
  return asio_->acceptor.local_endpoint().port();
}

void Dialler::accept_next() {
  asio_->acceptor.async_accept([this](std::error_code error, tcp::socket socket) {
    const Lock lock(reactor_.mutex());
    if (error) {
      on_accept_(error, nullptr);
      return;
    }
    const tcp::endpoint remote = socket.remote_endpoint(error);
    Endpoint from{remote.address().to_string(), remote.port()};
    on_accept_({}, std::make_unique<TcpStream>(reactor_, std::move(socket), std::move(from), asio_->tls.get()));
    accept_next();
  });
}

}  // namespace amphi::real
