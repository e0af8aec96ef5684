// Makes a key pair with a self-signed certificate, and a context that notes the other end's.
#include "transport-real/io/tls_key_pair.hpp"

#include <fmt/ranges.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>

#include <array>

namespace amphi::real {
namespace {

/// Empty if OpenSSL fails.
std::string fingerprint_of(const X509* certificate) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  if (X509_pubkey_digest(certificate, EVP_sha256(), digest.data(), nullptr) != 1) return "";
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

/// Takes the place of the search for an authority. The peer must still sign the handshake with its key.
int note_fingerprint(X509_STORE_CTX* chain, void* into) {
  std::string& fingerprint = *static_cast<std::string*>(into);
  fingerprint = fingerprint_of(X509_STORE_CTX_get0_cert(chain));
  return fingerprint.empty() ? 0 : 1;
}

}  // namespace

TlsKeyPair::TlsKeyPair()
    : key_(EVP_PKEY_Q_keygen(nullptr, nullptr, "ED25519"), EVP_PKEY_free), certificate_(X509_new(), X509_free) {
  X509* const certificate = certificate_.get();
  require_tls(key_ && certificate != nullptr && X509_set_pubkey(certificate, key_.get()) == 1 &&
              ASN1_TIME_set_string(X509_getm_notBefore(certificate), "700101000000Z") == 1 &&
              ASN1_TIME_set_string(X509_getm_notAfter(certificate), "99991231235959Z") == 1 &&
              X509_sign(certificate, key_.get(), nullptr) > 0);
}

std::string TlsKeyPair::fingerprint() const { return fingerprint_of(certificate_.get()); }

void TlsKeyPair::use_in(SSL_CTX* context) const {
  require_tls(SSL_CTX_use_certificate(context, certificate_.get()) == 1 &&
              SSL_CTX_use_PrivateKey(context, key_.get()) == 1);
}

KeyPairTls::KeyPairTls(const TlsKeyPair& own) : context_(SSL_CTX_new(TLS_method()), SSL_CTX_free) {
  SSL_CTX* const context = context_.get();
  require_tls(context != nullptr && SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION) == 1);
  own.use_in(context);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  SSL_CTX_set_cert_verify_callback(context, note_fingerprint, &peer_fingerprint_);
}

}  // namespace amphi::real
