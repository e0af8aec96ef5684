// Connects to whichever of a name's addresses answers first, as RFC 8305 (Happy Eyeballs) describes.
#pragma once

#include <deque>
#include <list>

#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>

#include "transport-real/io/reactor.hpp"

namespace amphi::real {

/// Only the thread that polls may use it. It does not take the reactor's lock.
class AddressRace : public std::enable_shared_from_this<AddressRace> {
 public:
  using Socket = asio::ip::tcp::socket;
  /// The socket is null after an error, which is the first that any attempt met.
  using Handler = std::function<void(std::error_code, Socket*)>;

  /// `addresses` are in the resolver's order of preference, and there is at least one.
  AddressRace(Reactor& reactor, const std::vector<asio::ip::tcp::endpoint>& addresses, Handler handler)
      : untried_(alternating_families(addresses)), timer_(reactor.context()), handler_(std::move(handler)) {}

  void try_next() {
    constexpr std::chrono::milliseconds attempt_delay(250);
    Socket& socket = attempts_.emplace_back(timer_.get_executor());
    ++under_way_;
    socket.async_connect(untried_.front(), [self = shared_from_this(), &socket](std::error_code error) {
      self->ended(socket, error);
    });
    untried_.pop_front();
    if (untried_.empty()) return;
    timer_.expires_after(attempt_delay);
    timer_.async_wait([self = shared_from_this()](std::error_code cancelled) {
      if (!cancelled && !self->untried_.empty()) self->try_next();
    });
  }

  void cancel() {
    untried_.clear();
    timer_.cancel();
    std::error_code ignored;
    for (Socket& socket : attempts_) socket.close(ignored);
  }

 private:
  static std::deque<asio::ip::tcp::endpoint> alternating_families(
      const std::vector<asio::ip::tcp::endpoint>& addresses) {
    std::array<std::vector<asio::ip::tcp::endpoint>, 2> families;
    for (const auto& address : addresses)
      families.at(address.protocol() == addresses.front().protocol() ? 0 : 1).push_back(address);
    std::deque<asio::ip::tcp::endpoint> mixed;
    for (std::size_t place = 0; mixed.size() < addresses.size(); ++place) {
      for (const auto& family : families) {
        if (place < family.size()) mixed.push_back(family[place]);
      }
    }
    return mixed;
  }

  void ended(Socket& socket, std::error_code error) {
    --under_way_;
    if (!handler_) return;
    if (!error) error = error_of_connected(socket);
    if (!error) {
      Socket winner = std::move(socket);
      cancel();
      std::exchange(handler_, nullptr)({}, &winner);
      return;
    }
    if (!first_error_) first_error_ = error;
    if (!untried_.empty()) {
      try_next();
    } else if (under_way_ == 0) {
      std::exchange(handler_, nullptr)(first_error_, nullptr);
    }
  }

  /// A socket that dials a free port of its own machine may be given that very port, and reach itself.
  static std::error_code error_of_connected(const Socket& socket) {
    std::error_code error;
    const auto remote = socket.remote_endpoint(error);
    if (!error && remote == socket.local_endpoint(error)) return asio::error::connection_refused;
    return error;
  }

  std::deque<asio::ip::tcp::endpoint> untried_;
  std::list<Socket> attempts_;
  int under_way_ = 0;
  std::error_code first_error_;
  asio::steady_timer timer_;
  Handler handler_;
};

}  // namespace amphi::real
