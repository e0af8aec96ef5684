// TLS over any other stream.
#pragma once

#include "transport-real/io/stream.hpp"

struct ssl_ctx_st;

namespace amphi::real {

enum class TlsSide : std::uint8_t { client, server, server_or_plain };

/// For the result of a call that sets up OpenSSL.
inline void require_tls(bool has_worked) {
  if (!has_worked) throw std::system_error(std::make_error_code(std::errc::io_error), "cannot set up TLS");
}

/// Opening it opens `inner`, and then shakes hands. Failures to agree are given as a TlsFailure.
std::unique_ptr<Stream> make_tls_stream(Reactor& reactor, std::unique_ptr<Stream> inner, ssl_ctx_st* context,
                                        TlsSide side);

}  // namespace amphi::real
