// TLS over any other stream.
#pragma once

#include "transport-real/io/stream.hpp"

struct ssl_ctx_st;

namespace amphi::real {

enum class TlsSide : std::uint8_t { client, server, server_or_plain };

/// Opening it opens `inner`, and then shakes hands. Failures to agree are given as a TlsFailure.
std::unique_ptr<Stream> make_tls_stream(Reactor& reactor, std::unique_ptr<Stream> inner, ssl_ctx_st* context,
                                        TlsSide side);

}  // namespace amphi::real
