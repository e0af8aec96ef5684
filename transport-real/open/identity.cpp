// Derives addresses from keys, and signs and verifies records.
#include "transport-real/open/identity.hpp"

#include <openssl/evp.h>

#include <boost/endian/conversion.hpp>

#include "core/support/limits.hpp"
#include "transport-real/wire/frame.hpp"

namespace amphi::real {
namespace {

using detail::Addressing;

/// Hashes one key with many nonces.
class KeyHasher {
 public:
  KeyHasher(std::string_view label, const std::string& public_key) : text_(std::string(label) + public_key) {
    text_.resize(text_.size() + sizeof(std::uint64_t));
  }

  /// Returns whether the hash begins with the zeros that a node's needs.
  bool hash(std::uint64_t nonce) {
    static const EVP_MD* const sha256 = EVP_MD_fetch(nullptr, "SHA256", nullptr);
    put_number(reinterpret_cast<std::byte*>(&text_[text_.size() - sizeof nonce]), nonce);
    if (EVP_Digest(text_.data(), text_.size(), digest_.data(), nullptr, sha256, nullptr) != 1)
      throw Error("SHA-256 is not available");
    return digest_[0] == 0 && digest_[1] == 0;
  }
  std::uint64_t bits() const { return boost::endian::load_big_u64(&digest_[2]); }

 private:
  std::string text_;
  std::array<unsigned char, 32> digest_{};
};

constexpr std::string_view node_label = "amphi node ";

std::uint64_t visitor_address(const std::string& public_key) {
  KeyHasher hasher("amphi visitor ", public_key);
  hasher.hash(0);
  return Addressing::bits(Addressing::visitor_or_spawned(hasher.bits()));
}

std::string signed_text(const AddressRecord& record) {
  return fmt::format("amphi record {} {} {} {}", record.address, record.number, record.host, record.port);
}

bool is_genuine(const AddressRecord& record) {
  const Address address = Addressing::from_bits(record.address);
  if (!record.host.empty() && !detail::is_host_name(record.host)) return false;
  if (Addressing::is_node(address) && !record.signature.empty()) return matches_key(record);
  if (!record.public_key.empty() || !record.signature.empty()) return false;
  if (record.parent != 0) {
    const Address parent = Addressing::from_bits(record.parent);
    return Addressing::is_node(parent) &&
           detail::record_of_spawned(parent, record.number).address == record.address;
  }
  if (Addressing::is_portable(address) && Addressing::is_well_known(address))
    return detail::record_of_port(record.host, record.port).address == record.address;
  // What is left is a hint, which came from a text. Whoever answers there still has to prove the address.
  return true;
}

}  // namespace

OpenIdentity OpenIdentity::of_node(KeyPair key, std::uint32_t life) {
  OpenIdentity identity;
  AddressRecord& record = identity.record_;
  record.public_key = key.public_key();
  KeyHasher hasher(node_label, record.public_key);
  while (!hasher.hash(record.nonce)) ++record.nonce;
  record.address = Addressing::bits(Addressing::node(hasher.bits()));
  record.number = std::uint64_t{life} << 32;
  identity.key_ = std::move(key);
  identity.move_to({});
  return identity;
}

OpenIdentity OpenIdentity::of_visitor() {
  OpenIdentity identity;
  identity.record_.public_key = identity.key_.emplace(KeyPair::generate()).public_key();
  identity.record_.address = visitor_address(identity.record_.public_key);
  return identity;
}

OpenIdentity OpenIdentity::of_listed(Address agent, const Endpoint& endpoint) {
  OpenIdentity identity;
  identity.record_ = {Addressing::bits(agent), endpoint.machine, endpoint.port};
  return identity;
}

void OpenIdentity::move_to(const Endpoint& endpoint) {
  record_.host = endpoint.machine;
  record_.port = endpoint.port;
  ++record_.number;
  record_.signature = sign(signed_text(record_));
}

std::string OpenIdentity::sign(std::string_view text) const {
  return key_ ? key_->sign(text) : std::string(signature_bytes, 0);
}

bool matches_key(const AddressRecord& record) {
  if (is_visitor(Addressing::from_bits(record.address)))
    return visitor_address(record.public_key) == record.address;
  KeyHasher hasher(node_label, record.public_key);
  return record.parent == 0 && hasher.hash(record.nonce) &&
         Addressing::bits(Addressing::node(hasher.bits())) == record.address &&
         is_signed(signed_text(record), record.public_key, record.signature);
}

void take_records(const Packet& packet, bool is_public) {
  constexpr std::size_t max_record_bytes = 512;
  if (packet.size > limits::max_records_per_packet * max_record_bytes)
    throw Error("it sent too many addresses");
  const std::vector<AddressRecord> records = detail::decode<detail::AmphiAddressRecords>(packet).records;
  if (records.size() > limits::max_records_per_packet) throw Error("it sent too many addresses");
  detail::AddressBook& book = detail::AddressBook::of_process();
  for (const AddressRecord& record : records) {
    const Address address = Addressing::from_bits(record.address);
    if ((is_public && !Addressing::is_portable(address)) || !book.is_news(record)) continue;
    if (!is_genuine(record)) throw Error("it sent a false record of an address");
    // Only a node has a place of its own. A hint must not hide which node a spawned agent belongs to.
    if (is_visitor(address) && !Addressing::is_well_known(address) && record.parent == 0) continue;
    book.add(record, detail::AddressBook::Standing::heard);
  }
}

}  // namespace amphi::real
