// What the streams over Asio's sockets and descriptors have in common.
#pragma once

#include <utility>
#include <vector>

#include <asio/write.hpp>

#include "transport-real/io/stream.hpp"

namespace amphi::real {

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

  void succeed_later(Handler handler) {
    reactor_.post([handler = std::move(handler)] { handler({}, 0); });
  }

  Reactor& reactor() { return reactor_; }

 private:
  Reactor& reactor_;
  std::vector<asio::const_buffer> buffers_;
};

}  // namespace amphi::real
