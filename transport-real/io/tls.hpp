// The two ways in which processes use TLS 1.3 (RFC 8446), and why they may fail to agree.
#pragma once

#include "transport-real/io/stream.hpp"

struct ssl_ctx_st;

namespace amphi::real {

/// What the other end turned out to be. As an error code, its message says that in the user's terms.
enum class TlsFailure : std::uint8_t { other = 1, other_key, wants_key, has_no_key, is_plain, other_program };
std::error_code error_of(TlsFailure failure);

class Tls {
 public:
  /// Both ends must have the key (RFC 9257). There are no certificates. With `lets_plain_in`, a server passes
  /// the bytes of a client without TLS through as they are.
  static std::shared_ptr<const Tls> with_key(std::string key, bool lets_plain_in = false);
  /// Proves nothing of either end. They must prove who they are afterwards, over the channel binding.
  static std::shared_ptr<const Tls> anonymous();

  Tls();
  Tls(const Tls&) = delete;
  Tls& operator=(const Tls&) = delete;
  ~Tls();

  /// This object must outlive the handshakes of these streams.
  std::unique_ptr<Stream> as_client(Reactor& reactor, std::unique_ptr<Stream> inner) const;
  std::unique_ptr<Stream> as_server(Reactor& reactor, std::unique_ptr<Stream> inner) const;

 private:
  ssl_ctx_st* context_;
  std::string key_;
  bool lets_plain_in_ = false;
};

}  // namespace amphi::real
