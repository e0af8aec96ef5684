// The roles that put a cluster to the test. They tell the linearizability monitor what they ask and see.
#include "common/ask.hpp"
#include "raft/basic_messages.hpp"
#include "raft/requests.hpp"
#include "raft/roles.hpp"

namespace raft {
namespace {

using namespace std::chrono_literals;

/// Finds the leader of the basic servers by itself, and repeats a command until it is committed.
class BasicClient {
 public:
  BasicClient(amphi::Agent& self, amphi::Duration timeout)
      : self_(self), servers_(self.peers("server")), timeout_(timeout), server_(any_server()) {}

  void write(const std::string& key, const std::string& value) {
    self_.announce(amphi::kv::Write{key, value});
    submit(key, value);
    self_.announce(amphi::kv::Done{});
  }

  Value read(const std::string& key) {
    self_.announce(amphi::kv::Read{key});
    Value found = submit(key, std::nullopt);
    self_.announce(amphi::kv::Done{found});
    return found;
  }

 private:
  Value submit(const std::string& key, const Value& value) {
    const amphi::Duration start = self_.now();
    const basic::Submit request{{self_.address(), ++serial_, key, value}};
    for (;;) {
      const std::optional<basic::Result> result = apps::ask(self_, server_, request, timeout_);
      if (result && result->done) {
        self_.record("latency", self_.now() - start);
        return result->found;
      }
      server_ = result ? result->leader : amphi::Address();
      if (server_) continue;
      self_.sleep(timeout_ / 4);  // An election may be under way.
      server_ = any_server();
    }
  }

  amphi::Address any_server() { return servers_[self_.choose(static_cast<int>(servers_.size()))]; }

  amphi::Agent& self_;
  std::span<const amphi::Address> servers_;
  amphi::Duration timeout_;
  amphi::Address server_;
  int serial_ = 0;
};

/// Calls any replica, and another if that fails. A failed write may still take effect, so to the monitor each
/// try is an operation of its own. Each has its own value, which keeps the monitor's search short.
class ReplicaClient {
 public:
  ReplicaClient(amphi::Agent& self, amphi::Duration timeout)
      : self_(self), replicas_(self.peers("replica")), timeout_(timeout) {
    if (replicas_.empty()) throw amphi::InputError(fmt::format("a {} needs a replica", self.role()));
  }

  void write(const std::string& key, const std::string& value) {
    for (int tries = 1;; ++tries) {
      const Put put{key, fmt::format("{}, try {}", value, tries)};
      self_.announce(amphi::kv::Write{key, put.value});
      if (try_call(put)) break;
    }
    self_.announce(amphi::kv::Done{});
  }

  Value read(const std::string& key) {
    self_.announce(amphi::kv::Read{key});
    std::optional<Found> found;
    while (!found) found = try_call(Get{key});
    self_.announce(amphi::kv::Done{found->value});
    return found->value;
  }

  template <class Request>
  std::optional<typename Request::Reply> try_call(const Request& request) {
    const amphi::Duration start = self_.now();
    const amphi::Socket socket = self_.connect(replicas_[self_.choose(static_cast<int>(replicas_.size()))]);
    try {
      const auto reply = socket.call(request, timeout_);
      self_.record("latency", self_.now() - start);
      return reply;
    } catch (const amphi::Error& error) {
      self_.debug("{}", error.what());
      self_.record("failed_calls", 1);
      self_.sleep(timeout_ / 100);
      return std::nullopt;
    }
  }

 private:
  amphi::Agent& self_;
  std::span<const amphi::Address> replicas_;
  amphi::Duration timeout_;
};

constexpr amphi::Duration default_call_timeout = 5s;

/// Contends for one key with the others, and leaves a receipt each round, all of which must be kept.
template <class Client>
void write_and_read(amphi::Agent& self, Client store) {
  const unsigned rounds = self.arg(0, 20U);
  const auto receipt = [&](unsigned round) { return fmt::format("client {} round {}", self.rank(), round); };
  for (unsigned round = 0; round < rounds; ++round) {
    if (round == rounds / 2) self.log("{} {} is half way", self.role(), self.rank());
    store.write("shared", receipt(round));
    store.read("shared");
    store.write(receipt(round), "kept");
    self.sleep(self.arg(1, amphi::Duration(0)));
  }
  for (unsigned round = 0; round < rounds; ++round) {
    const bool is_kept = store.read(receipt(round)).value_or("").starts_with("kept");
    self.expect(is_kept, "the acknowledged write \"{}\" is lost", receipt(round));
    self.record("writes_kept", 1);
  }
}

}  // namespace

void client(amphi::Agent& self) {
  if (self.peers("server").empty()) throw amphi::InputError("a client needs a server");
  write_and_read(self, BasicClient(self, self.arg(2, basic_timeout)));
  for (const amphi::Address address : self.peers("server")) self.connect(address).send(basic::ClientDone{});
}

void user(amphi::Agent& self) { write_and_read(self, ReplicaClient(self, self.arg(2, default_call_timeout))); }

void remover(amphi::Agent& self) {
  ReplicaClient cluster(self, default_call_timeout);
  const RemoveServer request{to_string(self.peers("replica")[self.arg<std::size_t>(0, 0)])};
  self.sleep(self.arg<amphi::Duration>(1, 1s));
  while (!cluster.try_call(request)) self.debug("tries again");
  self.record("removed_at", self.now());
}

}  // namespace raft
