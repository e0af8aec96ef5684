// Declares --storage, --tls and --spin.
#include "deploy/flags/transport_flags.hpp"

#include "transport-real/wire/handshake.hpp"

namespace amphi::deploy {

void add_transport_flags(detail::Flags& flags, TransportOptions& transport) {
  flags.text("--storage", "FOLDER", transport.storage_folder,
             "Keep the agents' storage here (default: until the run ends)");
  flags.flag("--tls", transport.tls, "Encrypt the connections");
  flags.flag("--spin", transport.spin, "Wait for messages without sleeping, which needs a core an agent");
}

real::NodeSettings node_settings(const detail::Options& options, const TransportOptions& transport,
                                 const std::filesystem::path& temporary) {
  real::NodeSettings settings{.seed = options.seed,
                              .log_level = options.log_level,
                              .horizon = options.horizon(),
                              .host_speed = options.host_speed,
                              .max_stall = options.stall,
                              .grace = options.grace,
                              .tls = transport.tls,
                              .spins = transport.spin,
                              .storage_folder = transport.storage_folder,
                              .keeps_storage = !transport.storage_folder.empty(),
                              .traces = !options.trace_file.empty()};
  if (!settings.keeps_storage)
    settings.storage_folder = temporary / ("amphi-" + detail::sha256(real::random_bytes(16)).substr(0, 24));
  return settings;
}

}  // namespace amphi::deploy
