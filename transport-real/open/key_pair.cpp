// The calls to OpenSSL that make, keep and use a key pair.
#include "transport-real/open/key_pair.hpp"

#include <openssl/err.h>
#include <openssl/pem.h>

#include <system_error>

namespace amphi::real {
namespace {

using Context = std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)>;
using Buffer = std::unique_ptr<BIO, int (*)(BIO*)>;

const unsigned char* bytes_of(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}
unsigned char* bytes_in(std::string& text) { return reinterpret_cast<unsigned char*>(text.data()); }

void require(bool has_worked) {
  if (!has_worked) throw std::system_error(std::make_error_code(std::errc::io_error), "cannot use Ed25519");
}

}  // namespace

KeyPair::KeyPair(EVP_PKEY* key) : key_(key, EVP_PKEY_free), public_key_(32, 0) {
  std::size_t size = public_key_.size();
  require(key != nullptr && EVP_PKEY_get_raw_public_key(key, bytes_in(public_key_), &size) == 1);
}

KeyPair KeyPair::generate() { return KeyPair(EVP_PKEY_Q_keygen(nullptr, nullptr, "ED25519")); }

std::optional<KeyPair> KeyPair::from_pem(std::string_view text) {
  const Buffer buffer(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free);
  const auto ask_no_password = [](char* /*into*/, int /*room*/, int /*is_writing*/, void* /*data*/) {
    return -1;
  };
  EVP_PKEY* const key = PEM_read_bio_PrivateKey(buffer.get(), nullptr, ask_no_password, nullptr);
  ERR_clear_error();
  if (key != nullptr && EVP_PKEY_get_id(key) == EVP_PKEY_ED25519) return KeyPair(key);
  EVP_PKEY_free(key);
  return std::nullopt;
}

std::string KeyPair::to_pem() const {
  const Buffer buffer(BIO_new(BIO_s_mem()), BIO_free);
  require(PEM_write_bio_PrivateKey(buffer.get(), key_.get(), nullptr, nullptr, 0, nullptr, nullptr) == 1);
  std::string text(BIO_ctrl_pending(buffer.get()), 0);
  BIO_read(buffer.get(), text.data(), static_cast<int>(text.size()));
  return text;
}

std::string KeyPair::sign(std::string_view text) const {
  const Context context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  std::string signature(signature_bytes, 0);
  std::size_t size = signature.size();
  require(context && EVP_DigestSignInit(context.get(), nullptr, nullptr, nullptr, key_.get()) == 1 &&
          EVP_DigestSign(context.get(), bytes_in(signature), &size, bytes_of(text), text.size()) == 1);
  return signature;
}

bool is_signed(std::string_view text, std::string_view public_key, std::string_view signature) {
  const std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> key(
      EVP_PKEY_new_raw_public_key(EVP_PKEY_ED25519, nullptr, bytes_of(public_key), public_key.size()),
      EVP_PKEY_free);
  const Context context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  const bool is_valid =
      key && context && EVP_DigestVerifyInit(context.get(), nullptr, nullptr, nullptr, key.get()) == 1 &&
      EVP_DigestVerify(context.get(), bytes_of(signature), signature.size(), bytes_of(text), text.size()) == 1;
  ERR_clear_error();
  return is_valid;
}

}  // namespace amphi::real
