// Two processes on loopback.
//
//   peer-sockets tcp|zmq round-trip|small|large COUNT
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zmq.h>

#include <array>
#include <cstdio>

#include "exchange.hpp"

namespace {

void require(bool ok) {
  if (ok) return;
  std::perror("peer-sockets");
  std::exit(1);
}

void over_tcp(const std::string& kind, int count) {
  sockaddr_in address{.sin_family = AF_INET, .sin_port = 0, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  require(bind(listener, generic, size) == 0 && listen(listener, 1) == 0 &&
          getsockname(listener, generic, &size) == 0);

  const bool is_driver = fork() != 0;
  const int peer = is_driver ? socket(AF_INET, SOCK_STREAM, 0) : accept(listener, nullptr, nullptr);
  const int on = 1;
  require((!is_driver || connect(peer, generic, size) == 0) &&
          setsockopt(peer, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0);
  exchange(
      is_driver, kind, count,
      [=](std::span<char> bytes) { require(send(peer, bytes.data(), bytes.size(), 0) == std::ssize(bytes)); },
      [=](std::span<char> bytes) {
        require(recv(peer, bytes.data(), bytes.size(), MSG_WAITALL) == std::ssize(bytes));
      });
}

void over_zmq(const std::string& kind, int count) {
  std::array<int, 2> tells_port{};
  require(pipe(tells_port.data()) == 0);
  const bool is_driver = fork() != 0;
  void* context = zmq_ctx_new();
  void* peer = zmq_socket(context, ZMQ_PAIR);
  std::array<char, 64> endpoint{};
  std::size_t size = endpoint.size();
  if (is_driver) {
    require(read(tells_port[0], endpoint.data(), size) > 0 && zmq_connect(peer, endpoint.data()) == 0);
  } else {
    require(zmq_bind(peer, "tcp://127.0.0.1:*") == 0 &&
            zmq_getsockopt(peer, ZMQ_LAST_ENDPOINT, endpoint.data(), &size) == 0);
    require(write(tells_port[1], endpoint.data(), size) > 0);
  }
  exchange(
      is_driver, kind, count,
      [=](std::span<char> bytes) { require(zmq_send(peer, bytes.data(), bytes.size(), 0) >= 0); },
      [=](std::span<char> bytes) { require(zmq_recv(peer, bytes.data(), bytes.size(), 0) >= 0); });
  zmq_close(peer);
  zmq_ctx_term(context);
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> args(argv + 1, argv + argc);
  (args.at(0) == "zmq" ? over_zmq : over_tcp)(args.at(1), std::stoi(args.at(2)));
  wait(nullptr);
}
