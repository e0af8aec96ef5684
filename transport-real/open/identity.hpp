// Who a process is in an open network, and how others verify that.
#pragma once

#include "core/message/portable.hpp"
#include "transport-real/io/endpoint.hpp"
#include "transport-real/open/key_pair.hpp"

namespace amphi::real {

using detail::AddressRecord;

/// A node's address is a hash of its public key. Its 61 bits alone could be matched by brute force, so the hash
/// must also begin with 16 zero bits, as in RFC 3972. A visitor's address is short-lived, and is spared that.
class OpenIdentity {
 public:
  /// `life` counts the earlier starts with this key. This takes some milliseconds.
  static OpenIdentity of_node(KeyPair key, std::uint32_t life);
  static OpenIdentity of_visitor();
  /// An agent of a peers file keeps the address that it has there, and has no key.
  static OpenIdentity of_listed(Address agent, const Endpoint& endpoint);

  Address address() const { return detail::Addressing::from_bits(record_.address); }
  const AddressRecord& record() const { return record_; }
  /// Gives a node a newer record.
  void move_to(const Endpoint& endpoint);
  /// Without a key, it returns zeros.
  std::string sign(std::string_view text) const;

 private:
  std::optional<KeyPair> key_;
  AddressRecord record_;
};

inline bool is_visitor(Address address) {
  return detail::Addressing::is_portable(address) && !detail::Addressing::is_node(address);
}

/// Whether the record's address follows from its key, and a node has signed it.
bool matches_key(const AddressRecord& record);

/// Puts what a packet of records tells into the address book. Throws Error if one of them is false. Where
/// anybody may join, those of listed agents are left out, since nothing proves them.
void take_records(const detail::Packet& packet, bool is_public);

}  // namespace amphi::real
