// Declares --open and the flags that need it, and checks the names that they give.
#include "deploy/by_hand/open_flags.hpp"

#include <algorithm>

#include "core/message/portable.hpp"
#include "transport-real/io/endpoint.hpp"

namespace amphi::deploy {
namespace {

std::string machine_in(std::string_view text, const char* flag) {
  std::string machine = detail::lower(detail::trim(text));
  if (machine.starts_with('[') && machine.ends_with(']')) machine = machine.substr(1, machine.size() - 2);
  if (!detail::is_host_name(machine) || std::ranges::count(machine, ':') == 1)
    detail::Place{flag}.fail(detail::in_quotes(text) +
                             " is not the name or address of a machine, without a port");
  return machine;
}

}  // namespace

void add_open_flags(detail::Flags& flags, OpenOptions& options) {
  flags.flag("--open", options.is_open, "Bind real ports, and talk to agents that are on no list");
  flags.text("--host", "HOST", options.host, "What others dial (default 127.0.0.1)");
  flags.text("--bind", "ADDRESS", options.bind, "Where its ports are bound (default: --host)");
  flags.flag("--public", options.is_public, "Let anybody in, over TLS");
  flags.flag("--outbound-only", options.is_outbound_only, "Bind nothing, as behind a NAT");
  for (const char* flag : {"--host", "--bind", "--public", "--outbound-only"}) flags.need(flag, "--open");
  flags.exclude("--outbound-only", "--bind");
}

OpenOptions with_places(OpenOptions options, const std::string& usual_host) {
  options.host = options.host.empty() ? usual_host : machine_in(options.host, "--host");
  if (options.host == "0.0.0.0" || options.host == "::")
    detail::Place{"--host"}.fail(
        "others cannot dial this; give it as --bind, and the machine's name as --host");
  if (options.is_outbound_only) return options;
  if (options.bind != real::every_interface)
    options.bind = options.bind.empty() ? options.host : machine_in(options.bind, "--bind");
  return options;
}

}  // namespace amphi::deploy
