#pragma once

#include <cstdint>
#include <type_traits>

namespace amphi {

namespace detail {
std::uint64_t checked_ballast(double bytes);
}

/// A field that weighs `bytes` on the wire and holds nothing: free in `sim` and `check`, zeros in `run`.
struct Ballast {
  constexpr Ballast() = default;
  /// Takes any number, so that `Ballast{1e6}` works. Throws Error if it is negative or over the limit.
  template <class Number>
    requires std::is_arithmetic_v<Number>
  Ballast(Number size) : bytes(detail::checked_ballast(static_cast<double>(size))) {}

  friend bool operator==(const Ballast&, const Ballast&) = default;

  std::uint64_t bytes = 0;
};

}  // namespace amphi
