// A reactor whose main loop has a thread of its own, and a loopback port that belongs to the test.
#pragma once

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include "transport-real/io/dialler.hpp"

namespace amphi::real {

/// Only a failing test waits this long.
inline constexpr std::chrono::seconds patience(20);

/// Stop it before destroying anything that its handlers use.
class EventLoop {
 public:
  ~EventLoop() { stop(); }

  Reactor& reactor() { return reactor_; }
  std::thread::id thread_id() const { return thread_.get_id(); }

  void start() {
    is_stopped_ = false;
    thread_ = std::thread([this] {
      Lock lock(reactor_.mutex());
      reactor_.run_main_loop(lock, [this] { return is_stopped_; });
    });
  }

  /// Its sockets stay open, like those of a process that is suspended.
  void stop() {
    locked([this] {
      is_stopped_ = true;
      reactor_.wake_main_loop();
    });
    if (thread_.joinable()) thread_.join();
  }

  /// Runs `action` on the calling thread with the reactor's lock held.
  template <class Action>
  std::invoke_result_t<Action> locked(const Action& action) {
    const Lock lock(reactor_.mutex());
    return action();
  }

  /// Whether the condition, which is tested with the lock held, comes true within `patience`.
  [[nodiscard]] bool eventually(const std::function<bool()>& condition) {
    for (const auto limit = Clock::now() + patience; Clock::now() < limit;) {
      if (locked(condition)) return true;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return false;
  }

 private:
  Reactor reactor_;
  std::thread thread_;
  bool is_stopped_ = false;
};

/// Keeps other programs off a port, which refuses connections until the test listens on it.
class ReservedPort {
 public:
  ReservedPort() {
    const int yes = 1;
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    if (::setsockopt(socket_, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) != 0 ||
        ::bind(socket_, reinterpret_cast<sockaddr*>(&address), size) != 0 ||
        ::getsockname(socket_, reinterpret_cast<sockaddr*>(&address), &size) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot reserve a port");
    }
    port_ = ntohs(address.sin_port);
  }
  ReservedPort(const ReservedPort&) = delete;
  ReservedPort& operator=(const ReservedPort&) = delete;
  ~ReservedPort() { ::close(socket_); }

  Endpoint endpoint() const { return {"127.0.0.1", port_}; }

 private:
  int socket_ = ::socket(AF_INET, SOCK_STREAM, 0);
  std::uint16_t port_ = 0;
};

}  // namespace amphi::real
