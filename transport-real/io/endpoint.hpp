// A place where a process listens.
#pragma once

#include <cstdint>
#include <string>

namespace amphi::real {

/// Give this as the machine to listen on every address that this machine has.
inline constexpr const char* every_interface = "*";

struct Endpoint {
  std::string machine;  ///< A name or an address. It is empty if the node has no known place.
  std::uint16_t port = 0;

  bool operator==(const Endpoint&) const = default;
};

/// Whether this is "localhost" or a loopback address.
bool is_loopback(const std::string& machine);

}  // namespace amphi::real
