// Parses the lines of a peers file, and the MACHINE:PORT in them.
#include "deploy/by_hand/peers_file.hpp"

#include <set>

#include "core/support/cells.hpp"
#include "core/support/integers.hpp"
#include "core/support/lines.hpp"
#include "core/support/numeral.hpp"

namespace amphi::deploy {
namespace {

std::uint16_t port_in(std::string_view text, const detail::Place& place) {
  const auto port = detail::parse_integer<std::uint16_t>(text, 1, 65535);
  if (!port) place.fail(detail::in_quotes(text) + " is not a port from 1 to 65535");
  return *port;
}

/// A line that names neither a role nor a port is no mistyped peer.
bool is_title(const std::vector<std::string>& words, const detail::Program& program) {
  const auto has_port = [](std::string_view word) {
    return word.find(':') != std::string_view::npos &&
           detail::starts_like_number(word.substr(word.rfind(':') + 1));
  };
  return !program.find_role(words[0]) && !has_port(words[0]) && (words.size() == 1 || !has_port(words[1]));
}

}  // namespace

real::Endpoint endpoint_in(std::string_view text, const detail::Place& place) {
  const std::size_t colon = text.rfind(':');
  std::string_view machine = text.substr(0, colon);
  const bool has_brackets = machine.starts_with('[') && machine.ends_with(']');
  if (has_brackets) machine = machine.substr(1, machine.size() - 2);
  if (colon == std::string_view::npos || machine.empty() ||
      (!has_brackets && machine.find(':') != std::string_view::npos)) {
    place.fail(detail::in_quotes(text) + " is not MACHINE:PORT; an IPv6 address goes in brackets");
  }
  return {detail::lower(machine), port_in(text.substr(colon + 1), place)};
}

std::vector<Peer> read_peers_file(const detail::TextFile& file, const detail::Program& program,
                                  detail::Inputs& inputs) {
  std::vector<Peer> peers;
  std::set<std::pair<std::string, std::uint16_t>> taken;
  for (const auto& [number, text] : file.statements()) {
    const detail::Place place{file.name, number};
    const std::vector<std::string> words = detail::split_cells(text, place);
    if (words.empty()) continue;
    if (peers.empty() && is_title(words, program)) {
      detail::skip_title(text, place, inputs);
      continue;
    }
    if (words.size() < 2) place.fail("write ROLE MACHINE:PORT, and # before a title");
    const std::optional<detail::RoleId> role = program.find_role(words[0]);
    if (!role) place.fail(program.no_such_role(words[0]));

    Peer& peer = peers.emplace_back(Peer{*role, endpoint_in(words[1], place), {}});
    std::set<std::uint16_t> ports = {peer.endpoint.port};
    for (const std::string& word : std::span(words).subspan(2)) ports.insert(port_in(word, place));
    for (const std::uint16_t port : ports) {
      if (!taken.emplace(peer.endpoint.machine, port).second)
        place.fail(fmt::format("another agent has port {} on this machine", port));
    }
    peer.ports.assign(ports.begin(), ports.end());
  }
  if (peers.empty()) detail::Place{file.name}.fail("it lists no agent; write ROLE MACHINE:PORT");
  return peers;
}

}  // namespace amphi::deploy
