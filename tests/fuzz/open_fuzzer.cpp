// Fuzzes what a stranger can give an open node: a handshake, records of addresses, and the text of an address.
#include <algorithm>

#include "transport-real/open/open_handshake.hpp"

namespace amphi::real {
namespace {

/// A genuine hello gets the input past the first checks. Nothing that follows can be a signature of it.
void shake_hands(Bytes input, bool starts_well) {
  static const OpenCredentials node{OpenIdentity::of_node(SigningKey::generate(), 0), nullptr, true};
  OpenHandshake handshake(node, {});
  if (starts_well) handshake.feed(OpenHandshake(node, {.is_dialler = true}).output());
  while (input.size() >= handshake.wanted()) {
    const std::size_t wanted = handshake.wanted();
    handshake.feed(input.first(wanted));
    if (handshake.wanted() == 0) std::abort();
    input = input.subspan(wanted);
  }
}

/// The text of an address must lead back to it, and be one line.
void check_text_of(Address address) {
  const std::string text = detail::portable_text(address);
  if (detail::parse_portable(text) != address || text.find('\n') != std::string::npos) std::abort();
}

void read_records(Bytes input) {
  const PacketPtr packet = detail::make_packet(input.size());
  std::ranges::copy(input, packet->payload());
  packet->size = static_cast<std::uint32_t>(input.size());
  packet->type = detail::type_of<detail::AmphiAddressRecords>().id;
  take_records(*packet, true);
  for (const AddressRecord& record : detail::decode<detail::AmphiAddressRecords>(*packet).records) {
    const Address address = detail::Addressing::from_bits(record.address);
    if (detail::Addressing::is_portable(address)) check_text_of(address);
  }
}

void read_text(Bytes input) {
  const auto address = detail::parse_portable({reinterpret_cast<const char*>(input.data()), input.size()});
  if (address) check_text_of(*address);
}

}  // namespace
}  // namespace amphi::real

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const auto input = std::as_bytes(std::span(data + 1, size - 1));
  try {
    if (data[0] % 4 < 2) amphi::real::shake_hands(input, data[0] % 4 == 1);
    if (data[0] % 4 == 2) amphi::real::read_records(input);
    if (data[0] % 4 == 3) amphi::real::read_text(input);
  } catch (const amphi::Error&) {
    return 0;
  }
  return 0;
}
