// The role `replica`, which offers a Raft server's store to anybody who calls.
#include "raft/gateway.hpp"
#include "raft/joiner.hpp"
#include "raft/requests.hpp"
#include "raft/roles.hpp"

namespace raft {
namespace {

using namespace std::chrono_literals;

bool is_name_of(amphi::Address server, const std::string& name) {
  const std::string text = to_string(server);
  return text == name || text.starts_with(name + '@') || text.ends_with('@' + name);
}

/// The `host:port` of a server that is an open node, and else nothing.
std::string place_of(amphi::Address server) {
  const std::string text = to_string(server);
  const std::size_t mark = text.find('@');
  return mark != std::string::npos ? text.substr(mark + 1) : "";
}

/// The log names its members by address, and an open node has another address than the same agent without
/// --open.
void require_own_storage(amphi::Agent& self) {
  const auto owner = self.storage().get<amphi::Address>("owner");
  if (!owner) self.storage().put("owner", self.address());
  if (owner && owner != self.address())
    throw amphi::InputError(
        "the storage is that of another server, or was made with or without --open, unlike now");
}

class Replica {
 public:
  Replica(amphi::Agent& self, const Settings& settings, const std::string& contacts)
      : self_(self),
        settings_(settings),
        server_(self, settings, {}, [this] { note_leader(); }),
        gateway_(self, server_, settings.election_timeout) {
    if (contacts == "new") {
      server_.found_cluster();
    } else {
      joiner_.emplace(self, server_, contacts, 4 * settings.election_timeout);
      if (server_.log().members() == Members{self.address()})
        self.warn("is the only member of its own cluster; to join another, it needs empty storage");
    }
    pass_to_server<RequestVote, Vote, TimeoutNow, AppendEntries, Appended, InstallSnapshot, WantChunk>();
    serve_keys();
    serve_members();
    server_.start();
  }

  /// Serves until the server is removed from the cluster.
  void run() {
    if (joiner_) joiner_->ask_if_outside();
    self_.every(settings_.heartbeat_period(), [this] {
      if (server_.is_removed()) self_.stop();
      if (joiner_) joiner_->ask_if_outside();
      gateway_.repeat_overdue();
      server_.tidy();
    });
    while (!server_.is_removed()) serve([this] { self_.run(); });
  }

  /// Serves until another server leads and all calls are answered, so that no caller notices.
  void leave() {
    constexpr amphi::Duration patience = 4s;  // Within the default of --grace.
    server_.hand_over();
    const amphi::Duration deadline = self_.now() + patience;
    bool is_in_time = true;
    while ((server_.is_handing_over() || !gateway_.is_idle()) && is_in_time && self_.now() < deadline)
      serve([&] { is_in_time = self_.run_one(deadline - self_.now()); });
  }

 private:
  /// A request that came by `send` has no caller to take its refusal, which would then end the server.
  void serve(const auto& run_handlers) {
    try {
      run_handlers();
    } catch (const Refusal& refusal) {
      self_.warn("dropped a request: {}", refusal.what());
    }
  }

  template <class... Messages>
  void pass_to_server() {
    (self_.on<Messages>([this](amphi::Received<Messages> received) {
      server_.receive(std::move(received.message), received.from.peer());
    }),
     ...);
  }

  void note_leader() {
    if (server_.is_leader()) {
      self_.log("leads term {}", server_.term());
      self_.record("elected_at", self_.now());
    } else {
      self_.log("follows {} in term {}", server_.leader(), server_.term());
    }
    gateway_.repeat_all();
  }

  void serve_keys() {
    self_.on<Put>([this](amphi::Received<Put> put) {
      Command command{Action::write, std::move(put.message.key), std::move(put.message.value)};
      gateway_.submit(std::move(command), [put](const Value& /*found*/) { put.reply({}); });
    });
    self_.on<Delete>([this](amphi::Received<Delete> erase) {
      Command command{Action::erase, std::move(erase.message.key)};
      gateway_.submit(std::move(command), [erase](const Value& /*found*/) { erase.reply({}); });
    });
    self_.on<Get>([this](amphi::Received<Get> get) {
      Command command{Action::read, std::move(get.message.key)};
      gateway_.submit(std::move(command), [get](const Value& found) { get.reply({found}); });
    });
  }

  void serve_members() {
    self_.serve<Status>([this](const Status& /*request*/) { return status(); });
    self_.serve<RemoveServer>(
        [this](const RemoveServer& request) { return remove(member_named(request.server)); });
    self_.serve<Dismiss>([this](const Dismiss& request) {
      return request.cluster == server_.cluster() ? server_.remove(request.server) : Dismissed{};
    });
    self_.on<Join>([this](const amphi::Received<Join>& request) {
      if (request.message.cluster != 0 && request.message.cluster != server_.cluster())
        throw Refusal("the storage of the server that asks belongs to another cluster");
      require_free_place(request.from.peer());
      server_.add(request.from.peer());
      request.reply({server_.leader()});
    });
  }

  /// A member that has come back without its storage would otherwise be counted twice.
  void require_free_place(amphi::Address newcomer) const {
    const std::string place = place_of(newcomer);
    for (const amphi::Address member : server_.log().members()) {
      if (member != newcomer && !place.empty() && place_of(member) == place)
        throw Refusal(
            fmt::format("the member {} is at that place; give its --storage, or remove it first", member));
    }
  }

  ServerStatus status() const {
    return {.server = self_.address(),
            .leader = server_.leader() ? std::optional(server_.leader()) : std::nullopt,
            .members = server_.log().members(),
            .term = server_.term(),
            .commit_index = server_.commit_index(),
            .snapshot_index = server_.log().snapshot().index,
            .keys = server_.store().keys()};
  }

  amphi::Address member_named(const std::string& name) const {
    Members found = server_.log().members();
    std::erase_if(found, [&](amphi::Address member) { return !is_name_of(member, name); });
    if (found.empty()) throw Refusal(fmt::format("no member is {:?}; Status lists them", name.substr(0, 80)));
    if (found.size() > 1)
      throw Refusal(fmt::format("that is both {} and {}; give one of them in full", found[0], found[1]));
    return found[0];
  }

  /// Only a handler that is still running can refuse its call, so this one runs the others while it waits.
  Ok remove(amphi::Address member) {
    if (std::exchange(is_removing_, true)) throw Refusal("another removal is under way; try again later");
    const amphi::Duration timeout = settings_.election_timeout;
    const amphi::Duration deadline = self_.now() + 20 * timeout;
    Dismissed answer;
    while (!answer.is_done && answer.refusal.empty() && self_.now() < deadline) {
      serve([&] { self_.run_for(timeout / 20); });
      answer = ask_leader_to_remove(member);
    }
    is_removing_ = false;
    if (answer.is_done) return {};
    throw Refusal(answer.refusal.empty() ? "no leader has confirmed the removal; see Status" : answer.refusal);
  }

  Dismissed ask_leader_to_remove(amphi::Address member) {
    if (server_.is_leader() || !server_.leader()) return server_.remove(member);
    const Dismiss request{server_.cluster(), member};
    const auto call = self_.connect(server_.leader()).call_async(request, settings_.election_timeout);
    const auto has_ended = std::make_shared<bool>(false);
    call.then([has_ended](const amphi::Future<Dismissed>& /*call*/) { *has_ended = true; });
    while (!*has_ended) serve([this] { self_.run_one(); });
    try {
      return call.get();
    } catch (const amphi::Error&) {
      return {};
    }
  }

  amphi::Agent& self_;
  Settings settings_;
  Server server_;
  Gateway gateway_;
  std::optional<Joiner> joiner_;
  bool is_removing_ = false;
};

}  // namespace

void replica(amphi::Agent& self) {
  const auto port = self.arg<std::uint16_t>(0, 4100);
  if (self.args().size() > 2 && self.args()[2].find(':') != std::string::npos)
    throw amphi::InputError("put commas between the members, and no spaces");
  const Settings settings{.election_timeout = self.arg<amphi::Duration>(2, 500ms),
                          .max_log_bytes = self.arg<std::size_t>(3, 1 << 20)};
  if (port == 0 || settings.election_timeout <= 0s || settings.max_log_bytes == 0)
    throw amphi::InputError("the port, the timeout and the size of the log are above 0");
  self.listen(port);
  require_own_storage(self);
  Replica service(self, settings, self.arg(1, "new"));
  self.on_stop([&] { service.leave(); });
  service.run();
  self.log("has been removed from the cluster; to join again, it needs empty storage");
  self.sometimes(true, "a replica is removed");
  service.leave();
}

}  // namespace raft
