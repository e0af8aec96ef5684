// Raft under a linearizable key-value store.
//
//   replica [PORT [CLUSTER [TIMEOUT [LOG_BYTES]]]]   CLUSTER is "new", or members to join, with commas between
//   user [ROUNDS [PAUSE [TIMEOUT]]]
//   remover [RANK [DELAY]]
//
//   server [TIMEOUT [MISTAKE [BATCH]]]     MISTAKE is none, forget-vote, commit-old-term or stale-read
//   client [ROUNDS [PAUSE [TIMEOUT]]]
#include "raft/messages.hpp"
#include "raft/roles.hpp"

namespace {

using namespace raft;

void election_safety(amphi::Monitor& monitor) {
  std::set<Term> terms;
  for (const auto& [elected, leader, time] : monitor.events<Elected>())
    monitor.expect(terms.insert(elected.term).second, "two leaders in term {}", elected.term);
}

void state_machine_safety(amphi::Monitor& monitor) {
  std::map<Index, Applied> history;
  for (const auto& [applied, address, time] : monitor.events<Applied>()) {
    const Applied& first = history.try_emplace(applied.index, applied).first->second;
    monitor.expect(applied == first, "{} applied an entry of term {} at index {}, and another one of term {}",
                   address, applied.term, applied.index, first.term);
  }
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("raft");
  app.role("server", server, 3);
  app.role("client", client, 2);
  app.role("replica", replica, 0);
  app.role("user", user, 0);
  app.role("remover", remover, 0);
  app.restart_on_failure("server");
  app.restart_on_failure("replica");
  app.monitor("election safety", election_safety);
  app.monitor("state machine safety", state_machine_safety);
  app.monitor("linearizable", amphi::kv::linearizable);
  app.defaults("check", {"--agent", "server:3", "--agent", "client:2 1", "--crashes", "1", "--until", "2s",
                         "--strategy", "pct", "--executions", "1000"});
  return app.main(argc, argv);
}
