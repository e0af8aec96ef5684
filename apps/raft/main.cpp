// Raft under a linearizable key-value store.
//
//   server [TIMEOUT [MISTAKE [BATCH]]]     MISTAKE is none, forget-vote, commit-old-term or stale-read
//   client [ROUNDS [PAUSE [TIMEOUT]]]
#include "raft/client.hpp"
#include "raft/server.hpp"

namespace {

using namespace std::chrono_literals;
using namespace raft;

struct ClientDone {};
struct AllDone {};
AMPHI_MESSAGE(ClientDone);
AMPHI_MESSAGE(AllDone);

constexpr amphi::Duration default_timeout = 150ms;

Settings settings_of(const amphi::Agent& self) {
  const std::map<std::string, Mistake> mistakes = {{"none", Mistake::none},
                                                   {"forget-vote", Mistake::forget_vote},
                                                   {"commit-old-term", Mistake::commit_old_term},
                                                   {"stale-read", Mistake::stale_read}};
  const auto mistake = mistakes.find(self.arg<std::string>(1, "none"));
  if (mistake == mistakes.end())
    throw amphi::InputError("the mistake is none, forget-vote, commit-old-term or stale-read");
  const Settings settings{self.arg(0, default_timeout), mistake->second, self.arg(2, 64)};
  if (settings.election_timeout <= 0s || settings.max_batch < 1)
    throw amphi::InputError("the timeout and the batch are above 0");
  return settings;
}

/// Serves until every client is done, or for ever if there are none.
void server(amphi::Agent& self) {
  Server raft(self, settings_of(self));
  std::size_t clients = self.peers("client").size();
  self.on<ClientDone>([&](const amphi::Received<ClientDone>&) {
    if (--clients == 0) self.stop();
  });
  self.on<AllDone>([&](const amphi::Received<AllDone>&) { self.stop(); });
  self.run();

  // A server that was down has missed the news, and gets it when it next speaks.
  raft.retire();
  self.on<RequestVote>([](const auto& request) { request.from.send(AllDone{}); });
  self.on<AppendEntries>([](const auto& request) { request.from.send(AllDone{}); });
  for (;;) self.run();
}

/// Contends for one key with the other clients, and leaves a receipt each round, all of which must be kept.
void client(amphi::Agent& self) {
  if (self.peers("server").empty()) throw amphi::InputError("a client needs a server");
  Client store(self, self.arg(2, default_timeout));
  const unsigned rounds = self.arg(0, 20U);
  const auto receipt = [&](unsigned round) { return fmt::format("client {} round {}", self.rank(), round); };
  for (unsigned round = 0; round < rounds; ++round) {
    if (round == rounds / 2) self.log("client {} is half way", self.rank());
    store.write("shared", receipt(round));
    store.read("shared");
    store.write(receipt(round), "kept");
    self.sleep(self.arg(1, amphi::Duration(0)));
  }
  for (unsigned round = 0; round < rounds; ++round) {
    self.expect(store.read(receipt(round)) == "kept", "the acknowledged write \"{}\" is lost", receipt(round));
    self.record("writes_kept", 1);
  }
  for (const amphi::Address address : self.peers("server")) self.connect(address).send(ClientDone{});
}

void election_safety(amphi::Monitor& monitor) {
  std::set<Term> terms;
  for (const auto& [elected, leader, time] : monitor.events<Elected>())
    monitor.expect(terms.insert(elected.term).second, "two leaders in term {}", elected.term);
}

void state_machine_safety(amphi::Monitor& monitor) {
  std::map<Index, Entry> history;
  for (const auto& [applied, address, time] : monitor.events<Applied>()) {
    const Entry& first = history.try_emplace(applied.index, applied.entry).first->second;
    monitor.expect(applied.entry == first,
                   "{} applied an entry of term {} at index {}, and another one of term {}", address,
                   applied.entry.term, applied.index, first.term);
  }
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("raft");
  app.role("server", server, 3);
  app.role("client", client, 2);
  app.restart_on_failure("server");
  app.monitor("election safety", election_safety);
  app.monitor("state machine safety", state_machine_safety);
  app.monitor("linearizable", amphi::kv::linearizable);
  app.defaults("check", {"--agent", "server:3", "--agent", "client:2 1", "--crashes", "1", "--until", "2s",
                         "--strategy", "pct", "--executions", "1000"});
  return app.main(argc, argv);
}
