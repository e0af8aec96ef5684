// The hashes behind the addresses of ports and spawned agents, and the parts of an address's text.
#include "core/message/portable.hpp"

#include <algorithm>
#include <charconv>

#include "core/support/inputs.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

using Standing = AddressBook::Standing;

constexpr std::size_t id_digits = 16;

template <class Number>
std::optional<Number> whole_text_as(std::string_view text, int base = 10) {
  Number number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

std::uint64_t hash_of(const std::string& text) {
  return *whole_text_as<std::uint64_t>(sha256(text).substr(0, id_digits), 16);
}

std::string text_of(const std::string& host, std::uint16_t port) {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

std::optional<AddressBook::Place> place_in(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  std::string host = lower(text.substr(0, colon));
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const auto port = whole_text_as<std::uint16_t>(text.substr(colon + 1));
  if (!port || *port == 0 || !is_host_name(host)) return std::nullopt;
  return AddressBook::Place{std::move(host), *port};
}

std::optional<Address> agent_in(std::string_view text) {
  const auto bits =
      text.size() >= id_digits ? whole_text_as<std::uint64_t>(text.substr(0, id_digits), 16) : std::nullopt;
  if (!bits) return std::nullopt;
  const Address address = Addressing::from_bits(*bits);
  if (text.size() == id_digits) return address ? std::optional(address) : std::nullopt;
  const auto serial = whole_text_as<std::uint64_t>(text.substr(id_digits + 1));
  if (text[id_digits] != '+' || !serial || !Addressing::is_node(address)) return std::nullopt;
  return agent_of(address, *serial);
}

}  // namespace

bool is_host_name(std::string_view text) {
  constexpr std::size_t max_bytes = 255;
  constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyz0123456789.-_:%";
  return !text.empty() && text.size() <= max_bytes && text.find_first_not_of(allowed) == std::string_view::npos;
}

AddressRecord record_of_port(const std::string& host, std::uint16_t port) {
  return {Addressing::bits(Addressing::portable_port(hash_of(fmt::format("amphi port {} {}", host, port)))),
          host, port};
}

AddressRecord record_of_spawned(Address node, std::uint64_t serial) {
  const std::uint64_t parent = Addressing::bits(node);
  const Address agent =
      Addressing::visitor_or_spawned(hash_of(fmt::format("amphi spawned {} {}", parent, serial)));
  return {.address = Addressing::bits(agent), .parent = parent, .number = serial};
}

Address agent_of(Address node, std::uint64_t serial) {
  if (serial == 0) return node;
  if (!Addressing::is_portable(node)) {
    return Addressing::spawned(Addressing::ancestor(node),
                               static_cast<std::uint32_t>(serial % Addressing::port_flag));
  }
  const AddressRecord record = record_of_spawned(node, serial);
  AddressBook::of_process().add(record, Standing::used);
  return Addressing::from_bits(record.address);
}

std::string portable_text(Address address) {
  AddressBook& book = AddressBook::of_process();
  const std::optional<AddressRecord> record = book.find(address);
  if (record && record->has_place() && Addressing::is_well_known(address))
    return text_of(record->host, record->port);
  const std::string id = record && record->parent != 0 && record->number != 0
                             ? fmt::format("{:016x}+{}", record->parent, record->number)
                             : fmt::format("{:016x}", Addressing::bits(address));
  const std::optional<AddressRecord> node = book.find(book.node_of(address));
  return node && node->has_place() ? id + '@' + text_of(node->host, node->port) : id;
}

std::optional<Address> parse_portable(std::string_view text) {
  AddressBook& book = AddressBook::of_process();
  const std::size_t at = text.find('@');
  if (at == std::string_view::npos) {
    const auto place = place_in(text);
    if (!place) return agent_in(text);
    const AddressRecord record = record_of_port(place->host, place->port);
    book.add(record, Standing::used);
    return Addressing::from_bits(record.address);
  }
  const std::optional<Address> agent = agent_in(text.substr(0, at));
  const auto place = place_in(text.substr(at + 1));
  if (!agent || !place || Addressing::is_well_known(*agent)) return std::nullopt;
  book.suggest(book.node_of(*agent), *place);
  return agent;
}

}  // namespace amphi::detail
