// Sets up OpenSSL's contexts, with a pre-shared key that is derived from the run's, or a throwaway certificate.
#include "transport-real/io/tls.hpp"

#include <openssl/sha.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <string_view>

#include "transport-real/io/tls_key_pair.hpp"
#include "transport-real/io/tls_stream.hpp"
#include "transport-real/wire/first_bytes.hpp"

namespace amphi::real {
namespace {

constexpr std::string_view key_identity = "amphi";

int key_slot() {
  static const int slot = SSL_CTX_get_ex_new_index(0, nullptr, nullptr, nullptr, nullptr);
  return slot;
}

/// The key is hashed with a label, so that TLS and the handshake never use the same secret.
unsigned int derive_key(SSL* session, unsigned char* into, unsigned int room) {
  if (room < SHA256_DIGEST_LENGTH) return 0;
  const auto* key = static_cast<const std::string*>(SSL_CTX_get_ex_data(SSL_get_SSL_CTX(session), key_slot()));
  const std::string labelled = "amphi tls " + *key;
  SHA256(reinterpret_cast<const unsigned char*>(labelled.data()), labelled.size(), into);
  return SHA256_DIGEST_LENGTH;
}

unsigned int client_key(SSL* session, const char* /*hint*/, char* identity, unsigned int identity_room,
                        unsigned char* key, unsigned int key_room) {
  if (identity_room <= key_identity.size()) return 0;
  *std::ranges::copy(key_identity, identity).out = 0;
  return derive_key(session, key, key_room);
}

unsigned int server_key(SSL* session, const char* identity, unsigned char* key, unsigned int key_room) {
  SSL_set_verify(session, SSL_VERIFY_NONE, nullptr);  // The context's setting is meant for clients.
  return identity != nullptr && identity == key_identity ? derive_key(session, key, key_room) : 0;
}

class FailureCategory final : public std::error_category {
 public:
  const char* name() const noexcept override { return "TLS"; }

  std::string message(int failure) const override {
    switch (static_cast<TlsFailure>(failure)) {
      case TlsFailure::other_key: return "it does not have this run's key";
      case TlsFailure::wants_key: return "only one side has --key-file, and the other has --public";
      case TlsFailure::has_no_key:
        return "it answers with a certificate, so it has --public or is another program";
      case TlsFailure::is_plain: return "it does not use TLS: only one side has --tls";
      case TlsFailure::other_program: return other_program;
      case TlsFailure::other: break;
    }
    return "it broke the rules of TLS 1.3";
  }
};

}  // namespace

std::error_code error_of(TlsFailure failure) {
  static const FailureCategory category;
  return {static_cast<int>(failure), category};
}

Tls::Tls() : context_(SSL_CTX_new(TLS_method())) {
  require_tls(context_ != nullptr);
  SSL_CTX_set_min_proto_version(context_, TLS1_3_VERSION);
  // OpenSSL ties a key from its callbacks to SHA-256, so only the suites with that hash can be used.
  SSL_CTX_set_ciphersuites(context_, "TLS_AES_128_GCM_SHA256:TLS_CHACHA20_POLY1305_SHA256");
  SSL_CTX_set_num_tickets(context_, 0);
  SSL_CTX_set_session_cache_mode(context_, SSL_SESS_CACHE_OFF);
  // An idle connection then holds no buffers.
  SSL_CTX_set_mode(context_, SSL_MODE_RELEASE_BUFFERS);
}

Tls::~Tls() { SSL_CTX_free(context_); }

std::shared_ptr<const Tls> Tls::with_key(std::string key, bool lets_plain_in) {
  const auto tls = std::make_shared<Tls>();
  tls->key_ = std::move(key);
  tls->lets_plain_in_ = lets_plain_in;
  SSL_CTX_set_ex_data(tls->context_, key_slot(), &tls->key_);
  SSL_CTX_set_psk_client_callback(tls->context_, client_key);
  SSL_CTX_set_psk_server_callback(tls->context_, server_key);
  // No authority is trusted, so a server that answers with a certificate in place of the key is refused.
  SSL_CTX_set_verify(tls->context_, SSL_VERIFY_PEER, nullptr);
  return tls;
}

std::shared_ptr<const Tls> Tls::anonymous() {
  static const std::shared_ptr<const Tls> shared = [] {
    const auto tls = std::make_shared<Tls>();
    // TLS 1.3 has no anonymous suites, so a server needs a certificate even if nobody checks it.
    TlsKeyPair().use_in(tls->context_);
    return tls;
  }();
  return shared;
}

std::unique_ptr<Stream> Tls::as_client(Reactor& reactor, std::unique_ptr<Stream> inner) const {
  return make_tls_stream(reactor, std::move(inner), context_, TlsSide::client);
}

std::unique_ptr<Stream> Tls::as_server(Reactor& reactor, std::unique_ptr<Stream> inner) const {
  return make_tls_stream(reactor, std::move(inner), context_,
                         lets_plain_in_ ? TlsSide::server_or_plain : TlsSide::server);
}

}  // namespace amphi::real
