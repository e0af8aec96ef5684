// SHA-256 from OpenSSL, and digests as text.
#pragma once

#include <openssl/evp.h>

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace bittorrent {

using Digest = std::array<unsigned char, 32>;

class Sha256 {
 public:
  Sha256();
  Sha256& add(std::string_view bytes);
  Digest finish();

 private:
  std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context_;
};

std::string to_hex(const Digest& digest);
/// Takes exactly 64 digits, in either case.
std::optional<Digest> from_hex(std::string_view text);

}  // namespace bittorrent
