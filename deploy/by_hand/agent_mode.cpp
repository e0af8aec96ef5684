// The flags of `APP agent`, and the reading of its peers and key.
#include "deploy/by_hand/agent_mode.hpp"

#include "core/support/lines.hpp"
#include "deploy/by_hand/peers_file.hpp"
#include "deploy/by_hand/standalone_node.hpp"
#include "deploy/flags/transport_flags.hpp"
#include "transport-real/open/key_files.hpp"
#include "transport-real/wire/hello.hpp"

namespace amphi::deploy {
namespace {

struct AgentOptions {
  std::string role;
  std::vector<std::string> args;
  std::optional<int> rank;
  std::string peers_file;
  std::string listen;
  std::string key_file;
  bool insecure = false;
  OpenOptions open;
  std::string metrics;
  TransportOptions transport;
};

detail::AgentId find_self(const std::vector<Peer>& peers, detail::RoleId role, const AgentOptions& options) {
  std::vector<detail::AgentId> lines;
  for (detail::AgentId agent = 0; agent < peers.size(); ++agent) {
    if (peers[agent].role == role) lines.push_back(agent);
  }
  const auto rank = static_cast<std::size_t>(options.rank.value_or(0));
  if (rank < lines.size() && (options.rank || lines.size() == 1)) return lines[rank];
  throw InputError(options.peers_file, 0,
                   fmt::format("lists {} of the role {}; --rank says which this is, from 0", lines.size(),
                               detail::in_quotes(options.role)));
}

void require_protection(const std::string& machine, const AgentOptions& options) {
  if (real::is_loopback(machine) || !options.key_file.empty() || options.insecure || options.open.is_public)
    return;
  throw InputError(
      fmt::format("anybody who can reach {} could send to this agent; give --key-file, {}or --insecure",
                  machine, options.open.is_open ? "--public, " : ""));
}

real::Endpoint listed_place_to_bind(const Peer& self, const AgentOptions& options) {
  real::Endpoint place = options.listen.empty() ? self.endpoint : endpoint_in(options.listen, {"--listen"});
  require_protection(place.machine, options);
  // Its name may stand for a loopback address on the machine itself.
  if (options.listen.empty() && !real::is_loopback(place.machine)) place.machine = real::every_interface;
  return place;
}

void plan_open_node(StandalonePlan& plan, const AgentOptions& options) {
  Peer& self = plan.peers[plan.self];
  OpenOptions open = options.open;
  if (plan.has_list && open.bind.empty()) open.bind = plan.listen_on.machine;
  plan.open = with_places(open, plan.has_list ? self.endpoint.machine : "127.0.0.1");
  if (!plan.open.bind.empty()) require_protection(plan.open.bind, options);
  if (!plan.has_list) {
    self.endpoint.machine = plan.open.host;
  } else if (plan.open.host != self.endpoint.machine) {
    detail::Place{"--host"}.fail("the peers file has this agent on " + self.endpoint.machine);
  } else if (options.listen.empty()) {
    plan.listen_on.machine = plan.open.bind;
  }
}

StandalonePlan make_plan(detail::Job& job, const AgentOptions& options) {
  const std::optional<detail::RoleId> role = job.program.find_role(options.role);
  if (!role) throw InputError(job.program.no_such_role(options.role));

  StandalonePlan plan{
      .args = options.args,
      .settings = node_settings(job.options, options.transport, std::filesystem::temp_directory_path())};
  plan.peers = options.peers_file.empty()
                   ? std::vector<Peer>{{*role, {"localhost", 0}, {}}}
                   : read_peers_file(read_lines(job.inputs, options.peers_file), job.program, job.inputs);
  plan.self = find_self(plan.peers, *role, options);
  plan.credentials.key = real::read_shared_key(options.key_file, job.inputs);
  for (const Peer& peer : plan.peers) {
    plan.credentials.roster +=
        fmt::format("{} {} {}\n", job.program.roles[peer.role].name, peer.endpoint.machine, peer.endpoint.port);
  }

  plan.has_list = !options.peers_file.empty();
  if (options.transport.tls && options.key_file.empty() && !options.open.is_public)
    throw InputError("--tls", 0, "needs --key-file");
  if (options.open.is_open && !plan.has_list && !options.listen.empty())
    throw InputError("--listen", 0, "needs --peers; without a list, give --host and --bind");
  plan.listen_on = listed_place_to_bind(plan.peers[plan.self], options);
  if (options.open.is_open) plan_open_node(plan, options);
  if (!options.metrics.empty()) plan.metrics = endpoint_in(options.metrics, {"--metrics"});
  return plan;
}

class AgentMode final : public detail::Mode {
 public:
  void add_flags(detail::Flags& flags, detail::Options& options) override {
    flags.text("ROLE", "", own_.role, "Its role");
    flags.texts("ARG", "", own_.args, "Its arguments");
    flags.text("--peers", "FILE", own_.peers_file,
               "A line ROLE MACHINE:PORT for each agent (default: it is alone)");
    flags.whole("--rank", own_.rank, 0, "Which of the role's lines it is, from 0");
    flags.text("--listen", "ADDRESS:PORT", own_.listen,
               "Where it listens, if others reach it through a forwarded port");
    flags.text("--key-file", "FILE", own_.key_file, "The secret that all agents share");
    flags.flag("--insecure", own_.insecure, "Listen beyond loopback without a key");
    add_open_flags(flags, own_.open);
    flags.text("--metrics", "ADDRESS:PORT", own_.metrics, "Serve /metrics there, for Prometheus");
    // Nothing could prove that a listed agent is the one that it claims to be.
    for (const char* flag : {"--key-file", "--peers"}) flags.exclude("--public", flag);
    flags.exclude("--outbound-only", "--peers");
    add_seed_and_until_flags(flags, options);
    add_output_flags(flags, options);
    add_timing_flags(flags, options);
    add_transport_flags(flags, own_.transport);
  }

  void finish_options(detail::Options& options) override {
    // Nodes that all drew the same numbers would do the same at the same time. JSON holds 53 bits exactly.
    if (own_.open.is_open && !options.has_seed) options.seed = real::random_number() >> 11;
  }

  detail::NamedFiles files() const override { return {.inputs = {own_.peers_file, own_.key_file}}; }
  bool is_service() const override { return true; }

  Report perform(detail::Job& job) override {
    if (own_.open.is_open) job.console.log_as_service();
    return run_standalone(job, make_plan(job, own_));
  }

 private:
  AgentOptions own_;
};

}  // namespace

std::unique_ptr<detail::Mode> make_agent_mode() { return std::make_unique<AgentMode>(); }

}  // namespace amphi::deploy
