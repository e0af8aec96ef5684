// The roles of the service.
#pragma once

#include <amphi/amphi.hpp>

namespace bittorrent {

/// share FILE PORT [MEMBER...]: offers a file that it has.
void share(amphi::Agent& self);
/// fetch FILE PORT MEMBER...: downloads a file, and offers what it has of it.
void fetch(amphi::Agent& self);

}  // namespace bittorrent
