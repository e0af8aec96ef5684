// How a process tells from the first bytes of a connection that its peer speaks something else, and says so.
#pragma once

#include <array>
#include <cstddef>

namespace amphi::real {

/// The alert "insufficient security", with which a process answers when only one side uses TLS. A dialler of
/// either kind can read it.
inline constexpr std::array<unsigned char, 7> tls_on_one_side = {21, 3, 3, 0, 2, 2, 71};

/// Whether this is the first byte of an alert or of a handshake.
inline bool begins_tls(std::byte first) { return first == std::byte{21} || first == std::byte{22}; }
inline bool may_begin_hello(std::byte first) { return first == std::byte{'A'}; }

inline constexpr const char* other_program = "it does not speak Amphi; it is another program";

}  // namespace amphi::real
