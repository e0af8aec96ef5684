#pragma once

#include <amphi/address.hpp>

#include <span>
#include <string_view>

namespace amphi {

/// The addresses of a role's agents: a span, which throws InputError for a rank that is not deployed.
class Peers : public std::span<const Address> {
 public:
  Peers(std::span<const Address> addresses = {}, std::string_view role = {}) : span(addresses), role_(role) {}

  const Address& operator[](std::size_t rank) const {
    if (rank >= size()) refuse(rank);
    return data()[rank];
  }
  const Address& front() const { return (*this)[0]; }
  const Address& back() const { return (*this)[empty() ? 0 : size() - 1]; }

 private:
  [[noreturn]] void refuse(std::size_t rank) const;

  std::string_view role_;
};

}  // namespace amphi

template <>
inline constexpr bool std::ranges::enable_borrowed_range<amphi::Peers> = true;
template <>
inline constexpr bool std::ranges::enable_view<amphi::Peers> = true;
