// The stream over a TCP socket, and the sockets that listen.
#include "transport-real/io/dialler.hpp"

#include <fmt/format.h>

#include <asio/ip/v6_only.hpp>

#include <optional>

#include "transport-real/io/address_race.hpp"
#include "transport-real/io/asio_stream.hpp"

namespace amphi::real {
namespace {

using asio::ip::tcp;

class TcpStream final : public AsioStream {
 public:
  /// A socket that is not open yet is connected to `endpoint`.
  TcpStream(Reactor& reactor, tcp::socket socket, Endpoint endpoint)
      : AsioStream(reactor), socket_(std::move(socket)), remote_(std::move(endpoint)) {}

  void open(Handler handler) override {
    if (socket_.is_open()) {
      send_without_delay();
      succeed_later(std::move(handler));
      return;
    }
    std::error_code is_a_name;
    const asio::ip::address address = asio::ip::make_address(remote_.machine, is_a_name);
    is_a_name ? resolve(std::move(handler)) : connect({{address, remote_.port}}, std::move(handler));
  }

  void read_some(std::span<std::byte> into, Handler handler) override {
    socket_.async_read_some(asio::buffer(into.data(), into.size()), with_lock(std::move(handler)));
  }

  void write_all(std::span<const std::span<const std::byte>> parts, Handler handler) override {
    write_to(socket_, parts, std::move(handler));
  }

  void close() override {
    is_closed_ = true;
    if (resolver_) resolver_->cancel();
    if (const auto race = race_.lock()) race->cancel();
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
    resolver_.emplace(reactor().context())
        .async_resolve(remote_.machine, std::to_string(remote_.port), tcp::resolver::numeric_service,
                       std::move(resolved));
  }

  void connect(const std::vector<tcp::endpoint>& addresses, Handler handler) {
    const auto race = std::make_shared<AddressRace>(
        reactor(), addresses, [this, handler = std::move(handler)](std::error_code error, tcp::socket* winner) {
          if (winner != nullptr) {
            socket_ = std::move(*winner);
            send_without_delay();
          }
          with_lock(handler)(error);
        });
    race_ = race;
    race->try_next();
  }

  void send_without_delay() {
    std::error_code ignored;
    socket_.set_option(tcp::no_delay(true), ignored);
  }

  tcp::socket socket_;
  Endpoint remote_;
  std::optional<tcp::resolver> resolver_;
  std::weak_ptr<AddressRace> race_;
  bool is_closed_ = false;
};

tcp::endpoint address_to_bind(Reactor& reactor, const Endpoint& endpoint) {
  if (endpoint.machine != every_interface) {
    tcp::resolver resolver(reactor.context());
    return *resolver.resolve(endpoint.machine, std::to_string(endpoint.port), tcp::resolver::numeric_service)
                .begin();
  }
  std::error_code no_ipv6;
  tcp::socket(reactor.context()).open(tcp::v6(), no_ipv6);
  return {no_ipv6 ? tcp::v4() : tcp::v6(), endpoint.port};
}

void bind_and_listen(tcp::acceptor& acceptor, const tcp::endpoint& endpoint) {
  acceptor.open(endpoint.protocol());
  if (endpoint.address().is_v6()) acceptor.set_option(asio::ip::v6_only(false));
  if (endpoint.port() != 0) acceptor.set_option(tcp::acceptor::reuse_address(true));
  acceptor.bind(endpoint);
  acceptor.listen();
}

}  // namespace

struct Dialler::Port {
  tcp::acceptor acceptor;
  AcceptHandler handler;
};

Dialler::Dialler(Reactor& reactor, std::shared_ptr<const Tls> tls) : reactor_(reactor), tls_(std::move(tls)) {}

Dialler::~Dialler() = default;

std::unique_ptr<Stream> Dialler::dial(const Endpoint& endpoint) {
  std::unique_ptr<Stream> stream =
      std::make_unique<TcpStream>(reactor_, tcp::socket(reactor_.context()), endpoint);
  return tls_ ? tls_->as_client(reactor_, std::move(stream)) : std::move(stream);
}

std::uint16_t Dialler::listen(const Endpoint& endpoint, AcceptHandler handler) {
  auto port = std::make_unique<Port>(Port{tcp::acceptor(reactor_.context()), std::move(handler)});
  try {
    bind_and_listen(port->acceptor, address_to_bind(reactor_, endpoint));
  } catch (const std::system_error& error) {
    throw std::system_error(error.code(),
                            fmt::format("cannot listen on {} port {}", endpoint.machine, endpoint.port));
  }
  const std::uint16_t number = port->acceptor.local_endpoint().port();
  reactor_.dispatch([this, &kept = *ports_.emplace_back(std::move(port))] { accept_next(kept); });
  return number;
}

void Dialler::accept_next(Port& port) {
  port.acceptor.async_accept([this, &port](std::error_code error, tcp::socket socket) {
    constexpr double pause_seconds = 0.1;
    const Lock lock(reactor_.mutex());
    if (error) {
      port.handler(error, nullptr);
      reactor_.after(pause_seconds, [this, &port] { accept_next(port); });
      return;
    }
    const tcp::endpoint remote = socket.remote_endpoint(error);
    std::unique_ptr<Stream> stream = std::make_unique<TcpStream>(
        reactor_, std::move(socket), Endpoint{remote.address().to_string(), remote.port()});
    port.handler({}, tls_ ? tls_->as_server(reactor_, std::move(stream)) : std::move(stream));
    accept_next(port);
  });
}

}  // namespace amphi::real
