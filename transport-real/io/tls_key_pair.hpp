// TLS between two ends that share no secret yet. Each proves that it holds a key pair, and is known by that
// pair's fingerprint, as in RFC 8122. No authority or date plays a part.
#pragma once

#include "transport-real/io/tls_stream.hpp"

struct evp_pkey_st;
struct x509_st;

namespace amphi::real {

/// Its private half never leaves this process's memory.
class TlsKeyPair {
 public:
  /// Makes a new one. Throws std::system_error.
  TlsKeyPair();

  /// The SHA-256 of the public half, in hexadecimal digits. It is no secret.
  std::string fingerprint() const;
  void use_in(ssl_ctx_st* context) const;

 private:
  std::shared_ptr<evp_pkey_st> key_;
  std::shared_ptr<x509_st> certificate_;  ///< TLS takes a public key only inside one.
};

/// For one stream, whose handshake it must outlive. That stream opens with any key pair at the other end, so
/// its owner must judge `peer_fingerprint` before it tells that end a secret, or believes it.
class KeyPairTls {
 public:
  explicit KeyPairTls(const TlsKeyPair& own);
  KeyPairTls(const KeyPairTls&) = delete;
  KeyPairTls& operator=(const KeyPairTls&) = delete;

  std::unique_ptr<Stream> over(Reactor& reactor, std::unique_ptr<Stream> inner, TlsSide side) const {
    return make_tls_stream(reactor, std::move(inner), context_.get(), side);
  }

  /// It is proved only once the stream is open.
  const std::string& peer_fingerprint() const { return peer_fingerprint_; }

 private:
  std::shared_ptr<ssl_ctx_st> context_;
  std::string peer_fingerprint_;
};

}  // namespace amphi::real
