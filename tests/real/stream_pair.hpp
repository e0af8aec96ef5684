// The two ends of a TCP connection on loopback, for the tests of streams and channels.
#pragma once

#include <gtest/gtest.h>

#include <optional>

#include "tests/real/event_loop.hpp"

namespace amphi::real {

/// The parameter says whether the connection uses TLS.
class StreamPair : public testing::TestWithParam<bool> {
 protected:
  void TearDown() override { loop.stop(); }

  /// Returns once both ends have opened or failed to. Each that fails is closed.
  void connect(const std::string& key_of_server = "key") {
    dialler_.emplace(loop.reactor(), GetParam() ? Tls::with_key("key") : nullptr);
    acceptor_.emplace(loop.reactor(), GetParam() ? Tls::with_key(key_of_server) : nullptr);
    loop.locked([this] {
      port = acceptor_->listen({"127.0.0.1", 0}, [this](std::error_code error, std::unique_ptr<Stream> stream) {
        ASSERT_FALSE(error);
        server = std::move(stream);
        open(*server, server_opened);
      });
      client = dialler_->dial({"127.0.0.1", port});
      open(*client, client_opened);
    });
    loop.start();
    ASSERT_TRUE(loop.eventually([this] { return client_opened && server_opened; }));
  }

  EventLoop loop;
  std::uint16_t port = 0;
  std::unique_ptr<Stream> client;
  std::unique_ptr<Stream> server;
  std::optional<std::error_code> client_opened;
  std::optional<std::error_code> server_opened;

 private:
  static void open(Stream& stream, std::optional<std::error_code>& outcome) {
    stream.open([&](std::error_code error, std::size_t /*bytes*/) {
      outcome = error;
      if (error) stream.close();
    });
  }

  std::optional<Dialler> dialler_;
  std::optional<Dialler> acceptor_;
};

inline std::string tls_or_plain(const testing::TestParamInfo<bool>& info) {
  return info.param ? "Tls" : "Plain";
}

}  // namespace amphi::real
