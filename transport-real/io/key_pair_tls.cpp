// Makes a key pair with a self-signed certificate, and moves OpenSSL's records between memory and a stream.
#include "transport-real/io/key_pair_tls.hpp"

#include <fmt/ranges.h>
#include <openssl/err.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>

#include <array>

namespace amphi::real {
namespace {

constexpr std::size_t max_record_bytes = SSL3_RT_MAX_PACKET_SIZE;

void require(bool has_succeeded) {
  if (!has_succeeded) throw std::system_error(std::make_error_code(std::errc::io_error), "cannot set up TLS");
}

std::string fingerprint_of(const X509* certificate) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  require(certificate != nullptr && X509_pubkey_digest(certificate, EVP_sha256(), digest.data(), nullptr) == 1);
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

/// TLS takes a public key only inside a certificate. Nobody reads its name or its dates.
std::shared_ptr<X509> certificate_for(EVP_PKEY* key) {
  std::shared_ptr<X509> certificate(X509_new(), X509_free);
  const std::shared_ptr<X509_NAME> name(X509_NAME_new(), X509_NAME_free);
  require(certificate && name);
  X509_NAME_add_entry_by_txt(name.get(), "CN", MBSTRING_ASC, reinterpret_cast<const unsigned char*>("amphi"),
                             -1, -1, 0);
  X509_set_subject_name(certificate.get(), name.get());
  X509_set_issuer_name(certificate.get(), name.get());
  ASN1_TIME_set(X509_getm_notBefore(certificate.get()), 0);
  ASN1_TIME_set(X509_getm_notAfter(certificate.get()), 0);
  require(X509_set_pubkey(certificate.get(), key) == 1 && X509_sign(certificate.get(), key, EVP_sha256()) > 0);
  return certificate;
}

}  // namespace

KeyPair::KeyPair() : context_(SSL_CTX_new(TLS_method()), SSL_CTX_free) {
  const std::shared_ptr<EVP_PKEY> key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  require(context_ && key);
  const std::shared_ptr<X509> certificate = certificate_for(key.get());
  fingerprint_ = fingerprint_of(certificate.get());

  SSL_CTX* const context = context_.get();
  require(SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION) == 1 &&
          SSL_CTX_use_certificate(context, certificate.get()) == 1 &&
          SSL_CTX_use_PrivateKey(context, key.get()) == 1);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // This replaces only the search for an authority. The peer must still sign the handshake with its key.
  SSL_CTX_set_cert_verify_callback(
      context, [](X509_STORE_CTX* /*chain*/, void* /*argument*/) { return 1; }, nullptr);
}

KeyPairTlsStream::KeyPairTlsStream(Reactor& reactor, std::unique_ptr<Stream> carrier, const KeyPair& own,
                                   Side side)
    : reactor_(reactor),
      carrier_(std::move(carrier)),
      session_(SSL_new(own.context_.get()), SSL_free),
      incoming_(max_record_bytes) {
  require(session_ != nullptr);
  SSL_set_bio(session_.get(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  require(SSL_get_rbio(session_.get()) != nullptr && SSL_get_wbio(session_.get()) != nullptr);
  side == Side::client ? SSL_set_connect_state(session_.get()) : SSL_set_accept_state(session_.get());
}

std::string KeyPairTlsStream::peer_fingerprint() const {
  return fingerprint_of(SSL_get0_peer_certificate(session_.get()));
}

void KeyPairTlsStream::open(Handler handler) {
  ERR_clear_error();
  const int status = SSL_get_error(session_.get(), SSL_do_handshake(session_.get()));
  send_records([this, status, handler = std::move(handler)](std::error_code error, std::size_t /*bytes*/) {
    if (error) {
      handler(error, 0);
    } else if (status == SSL_ERROR_WANT_READ) {
      receive_records(handler, [this](Handler again) { open(std::move(again)); });
    } else {
      finish(handler, status == SSL_ERROR_NONE, 0);
    }
  });
}

void KeyPairTlsStream::read_some(std::span<std::byte> into, Handler handler) {
  ERR_clear_error();
  std::size_t bytes = 0;
  const int status =
      SSL_get_error(session_.get(), SSL_read_ex(session_.get(), into.data(), into.size(), &bytes));
  if (status == SSL_ERROR_WANT_READ) {
    receive_records(std::move(handler), [this, into](Handler again) { read_some(into, std::move(again)); });
  } else {
    finish(std::move(handler), status == SSL_ERROR_NONE, bytes);
  }
}

void KeyPairTlsStream::write_all(std::span<const std::span<const std::byte>> parts, Handler handler) {
  std::size_t total = 0;
  for (const std::span<const std::byte> part : parts) {
    std::size_t bytes = 0;
    if (!part.empty() && SSL_write_ex(session_.get(), part.data(), part.size(), &bytes) != 1) {
      finish(std::move(handler), false, 0);
      return;
    }
    total += bytes;
  }
  send_records([total, handler = std::move(handler)](std::error_code error, std::size_t /*bytes*/) {
    handler(error, error ? 0 : total);
  });
}

void KeyPairTlsStream::send_records(Handler handler) {
  BIO* const records = SSL_get_wbio(session_.get());
  outgoing_.resize(BIO_ctrl_pending(records));
  if (outgoing_.empty()) {
    finish(std::move(handler), true, 0);
    return;
  }
  for (std::size_t taken = 0, bytes = 1; taken < outgoing_.size() && bytes > 0; taken += bytes)
    BIO_read_ex(records, &outgoing_[taken], outgoing_.size() - taken, &bytes);
  const std::span<const std::byte> part = outgoing_;
  carrier_->write_all({&part, 1}, std::move(handler));
}

void KeyPairTlsStream::receive_records(Handler handler, std::function<void(Handler)> retry) {
  carrier_->read_some(incoming_, [this, handler = std::move(handler), retry = std::move(retry)](
                                     std::error_code error, std::size_t bytes) {
    if (error) {
      handler(error, 0);
      return;
    }
    // No more than one record and one read can follow the last good record.
    if (last_bytes_.size() > 2 * max_record_bytes) last_bytes_.erase(0, last_bytes_.size() - max_record_bytes);
    last_bytes_.append(reinterpret_cast<const char*>(incoming_.data()), bytes);
    BIO_write(SSL_get_rbio(session_.get()), incoming_.data(), static_cast<int>(bytes));
    retry(handler);
  });
}

void KeyPairTlsStream::finish(Handler handler, bool has_succeeded, std::size_t bytes) {
  const std::error_code error =
      has_succeeded ? std::error_code() : std::make_error_code(std::errc::bad_message);
  reactor_.post([handler = std::move(handler), error, bytes] { handler(error, bytes); });
}

}  // namespace amphi::real
