// The flags that make an agent an open node, and the settings that follow from them.
#pragma once

#include "frontend/command/flags.hpp"

namespace amphi::deploy {

struct OpenOptions {
  bool is_open = false;
  std::string host;
  std::string bind;
  bool is_public = false;
  bool is_outbound_only = false;
};

void add_open_flags(detail::Flags& flags, OpenOptions& options);

/// Fills in `host` and `bind`, whose default is `usual_host`. `bind` is left empty if nothing is to be bound.
/// Throws InputError.
OpenOptions with_places(OpenOptions options, const std::string& usual_host);

}  // namespace amphi::deploy
