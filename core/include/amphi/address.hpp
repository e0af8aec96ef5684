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

/// Names an agent, or a well-known port on a host. Deployed agents are ordered as they were deployed.
class Address {
 public:
  /// Names nobody.
  constexpr Address() = default;

  explicit constexpr operator bool() const { return bits_ != nobody; }
  friend constexpr auto operator<=>(const Address&, const Address&) = default;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(bits_);
  }

 private:
  friend detail::Addressing;
  friend std::hash<Address>;

  static constexpr std::uint64_t nobody = ~std::uint64_t{0};
  std::uint64_t bits_ = nobody;
};

/// "host:role[rank]" or "host:port", both of which `Agent::connect` accepts.
std::string to_string(Address address);
std::ostream& operator<<(std::ostream& out, Address address);

}  // namespace amphi

template <>
struct std::hash<amphi::Address> {
  std::size_t operator()(amphi::Address address) const noexcept {
    const std::uint64_t mixed = (address.bits_ ^ (address.bits_ >> 32)) * 0x9e3779b97f4a7c15;
    return static_cast<std::size_t>(mixed ^ (mixed >> 32));
  }
};

template <>
struct fmt::formatter<amphi::Address> : fmt::formatter<fmt::string_view> {
  auto format(amphi::Address address, fmt::format_context& context) const {
    return fmt::formatter<fmt::string_view>::format(amphi::to_string(address), context);
  }
};
