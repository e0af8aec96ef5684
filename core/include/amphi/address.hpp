/// @file
/// Address, by which agents refer to each other.
#pragma once

#include <fmt/format.h>

#include <compare>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <string>

namespace amphi {

namespace detail {
struct Addressing;
}

/// Identifies an agent, or a port on a host. It is a small value, which can be sent in a message, compared,
/// hashed and printed.
///
/// Addresses come from Agent::address, Agent::peers, Agent::listen, Agent::spawn and Socket::peer. Pass one to
/// Agent::connect to talk to its agent. Among open nodes, an address that has come in a message or from storage
/// can be used by a process that has never met its agent.
class Address {
 public:
  /// Makes an empty address, which identifies nobody.
  constexpr Address() = default;

  /// Returns false if the address is empty. It does not say whether the agent is alive.
  explicit constexpr operator bool() const { return bits_ != nobody; }
  /// Compares two addresses. Deployed agents sort in the order of their deployment.
  friend constexpr auto operator<=>(const Address&, const Address&) = default;

  /// Lets the cereal library encode and decode an address.
  template <class Archive>
  void serialize(Archive& archive) {
    if constexpr (requires { archive.note_address(*this); }) archive.note_address(*this);
    archive(bits_);
  }

 private:
  friend detail::Addressing;
  friend std::hash<Address>;

  static constexpr std::uint64_t nobody = ~std::uint64_t{0};
  std::uint64_t bits_ = nobody;
};

/// Returns `host:role[rank]` or `host:port`, both of which Agent::connect accepts. The names are known only
/// during a run, so elsewhere the text has a number instead. The agent of an open node gives `ID@host:port`,
/// which any process accepts.
std::string to_string(Address address);
/// Prints the text that to_string(Address) returns.
std::ostream& operator<<(std::ostream& out, Address address);

}  // namespace amphi

/// @cond
/// Lets an address be the key of an unordered container.
template <>
struct std::hash<amphi::Address> {
  std::size_t operator()(amphi::Address address) const noexcept {
    const std::uint64_t mixed = (address.bits_ ^ (address.bits_ >> 32)) * 0x9e3779b97f4a7c15;
    return static_cast<std::size_t>(mixed ^ (mixed >> 32));
  }
};

/// Lets an address be an argument of a format string.
template <>
struct fmt::formatter<amphi::Address> : fmt::formatter<fmt::string_view> {
  auto format(amphi::Address address, fmt::format_context& context) const {
    return fmt::formatter<fmt::string_view>::format(amphi::to_string(address), context);
  }
};
/// @endcond
