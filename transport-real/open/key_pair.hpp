// The Ed25519 key pair (RFC 8032) with which a process proves that an address is its own.
#pragma once

#include <memory>
#include <optional>
#include <string>

struct evp_pkey_st;

namespace amphi::real {

class KeyPair {
 public:
  static KeyPair generate();
  /// Returns nothing unless the text holds such a private key in PEM.
  static std::optional<KeyPair> from_pem(std::string_view text);

  std::string to_pem() const;
  const std::string& public_key() const { return public_key_; }
  std::string sign(std::string_view text) const;

 private:
  explicit KeyPair(evp_pkey_st* key);

  std::shared_ptr<evp_pkey_st> key_;
  std::string public_key_;
};

inline constexpr std::size_t signature_bytes = 64;

bool is_signed(std::string_view text, std::string_view public_key, std::string_view signature);

}  // namespace amphi::real
