// Hashes keys and addresses with OpenSSL, alike on every kind of machine.
#include "kademlia/service/hashing.hpp"

#include <amphi/errors.hpp>

#include <openssl/evp.h>

namespace kademlia::service {

Id id_of(std::string_view key) {
  std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
  if (EVP_Digest(key.data(), key.size(), digest.data(), nullptr, EVP_sha256(), nullptr) != 1)
    throw amphi::Error("OpenSSL cannot compute SHA-256");
  Id id{};
  for (std::size_t byte = 0; byte < sizeof id; ++byte) id[byte / 4] = (id[byte / 4] << 8) | digest[byte];
  return id;
}

/// The text of an address changes when its node moves, but its bits do not.
Contact contact_of(amphi::Address address) {
  Id id{};
  auto archive = [&](std::uint64_t bits) { id = id_of(fmt::format("node {:016x}", bits)); };
  address.serialize(archive);
  return {id, address};
}

}  // namespace kademlia::service
