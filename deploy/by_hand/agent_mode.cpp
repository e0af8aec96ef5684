// The flags of `APP agent`, and the reading of its peers and key.
#include "deploy/by_hand/agent_mode.hpp"

#include "core/support/lines.hpp"
#include "deploy/by_hand/peers_file.hpp"
#include "deploy/by_hand/standalone_node.hpp"
#include "deploy/flags/transport_flags.hpp"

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
  TransportOptions transport;
};

std::string key_in(const std::string& path, detail::Inputs& inputs) {
  constexpr std::size_t min_key_bytes = 16;
  if (path.empty()) return {};
  // Not through the job's own inputs, whose hashes go into the report.
  std::string key(detail::trim(detail::Inputs().read(path).text));
  if (key.size() < min_key_bytes)
    throw InputError(path, 0, "a key is 16 characters or more; make one with: openssl rand -hex 32");
  using std::filesystem::perms;
  if ((std::filesystem::status(path).permissions() & perms::others_read) != perms::none)
    inputs.warn({path}, "every user can read this key");
  return key;
}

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

StandalonePlan make_plan(detail::Job& job, const AgentOptions& options) {
  const std::optional<detail::RoleId> role = job.program.find_role(options.role);
  if (!role) throw InputError(job.program.no_such_role(options.role));

  StandalonePlan plan{
      .args = options.args,
      .settings = node_settings(job.options, options.transport, std::filesystem::temp_directory_path())};
  if (options.peers_file.empty()) {
    plan.peers.push_back({*role, {"localhost", 0}, {}});
  } else {
    plan.peers = read_peers_file(read_lines(job.inputs, options.peers_file), job.program, job.inputs);
  }
  plan.self = find_self(plan.peers, *role, options);
  plan.credentials.key = key_in(options.key_file, job.inputs);
  for (const Peer& peer : plan.peers) {
    plan.credentials.roster +=
        fmt::format("{} {} {}\n", job.program.roles[peer.role].name, peer.endpoint.machine, peer.endpoint.port);
  }

  plan.listen_on =
      options.listen.empty() ? plan.peers[plan.self].endpoint : endpoint_in(options.listen, {"--listen"});
  const bool has_key = !plan.credentials.key.empty();
  if (options.transport.tls && !has_key) throw InputError("--tls", 0, "needs --key-file");
  if (real::is_loopback(plan.listen_on.machine)) return plan;
  if (!has_key && !options.insecure) {
    throw InputError(
        fmt::format("anybody who can reach {} could send to this agent; give --key-file, or --insecure",
                    plan.listen_on.machine));
  }
  // Its name may stand for a loopback address on the machine itself.
  if (options.listen.empty()) plan.listen_on.machine = std::string(real::every_interface);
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
    add_seed_and_until_flags(flags, options);
    add_output_flags(flags, options);
    add_timing_flags(flags, options);
    add_transport_flags(flags, own_.transport);
  }

  detail::NamedFiles files() const override { return {.inputs = {own_.peers_file, own_.key_file}}; }
  bool is_service() const override { return true; }
  Report perform(detail::Job& job) override { return run_standalone(job, make_plan(job, own_)); }

 private:
  AgentOptions own_;
};

}  // namespace

std::unique_ptr<detail::Mode> make_agent_mode() { return std::make_unique<AgentMode>(); }

}  // namespace amphi::deploy
