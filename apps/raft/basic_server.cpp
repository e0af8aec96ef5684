// The role `server`: a Raft server among fixed peers, in which mistakes can be planted.
#include "raft/roles.hpp"
#include "raft/server.hpp"

namespace raft {
namespace {

struct AllDone {};
AMPHI_MESSAGE(AllDone);

Settings settings_of(const amphi::Agent& self) {
  const std::map<std::string, Mistake> mistakes = {{"none", Mistake::none},
                                                   {"forget-vote", Mistake::forget_vote},
                                                   {"commit-old-term", Mistake::commit_old_term},
                                                   {"stale-read", Mistake::stale_read}};
  const auto mistake = mistakes.find(self.arg<std::string>(1, "none"));
  if (mistake == mistakes.end())
    throw amphi::InputError("the mistake is none, forget-vote, commit-old-term or stale-read");
  const Settings settings{.election_timeout = self.arg(0, basic_timeout),
                          .mistake = mistake->second,
                          .max_batch = self.arg(2, 64),
                          .is_basic = true};
  if (settings.election_timeout <= amphi::Duration::zero() || settings.max_batch < 1)
    throw amphi::InputError("the timeout and the batch are above 0");
  return settings;
}

template <class Message>
amphi::Handler pass_to(Server& raft, amphi::Agent& self) {
  return self.on<Message>([&raft](amphi::Received<Message> received) {
    raft.receive(widen(std::move(received.message)), received.from.peer());
  });
}

amphi::Handler serve_clients(Server& raft, amphi::Agent& self) {
  return self.on<basic::Submit>([&raft](amphi::Received<basic::Submit> request) {
    Command command = widen(std::move(request.message.command));
    raft.submit(std::move(command), [&raft, request](bool is_done, const Value& found) {
      request.reply({is_done, found, is_done ? amphi::Address() : raft.leader()});
    });
  });
}

}  // namespace

/// Serves until every client is done, or for ever if there are none.
void server(amphi::Agent& self) {
  const amphi::Peers servers = self.peers("server");
  Server raft(self, settings_of(self), {servers.begin(), servers.end()}, [&] {
    if (!raft.is_leader()) return;
    self.log("server {} leads term {}", self.rank(), raft.term());
    self.record("elected_at", self.now());
  });
  const std::array handlers = {pass_to<basic::RequestVote>(raft, self), pass_to<basic::Vote>(raft, self),
                               pass_to<basic::AppendEntries>(raft, self), pass_to<basic::Appended>(raft, self),
                               serve_clients(raft, self)};
  std::size_t clients = self.peers("client").size();
  self.on<basic::ClientDone>([&](const amphi::Received<basic::ClientDone>&) {
    if (--clients == 0) self.stop();
  });
  self.on<AllDone>([&](const amphi::Received<AllDone>&) { self.stop(); });
  raft.start();
  self.run();

  // A server that was down has missed the news, and gets it when it next speaks.
  raft.retire();
  for (const amphi::Handler& handler : handlers) handler.remove();
  self.on<basic::RequestVote>([](const auto& request) { request.from.send(AllDone{}); });
  self.on<basic::AppendEntries>([](const auto& request) { request.from.send(AllDone{}); });
  for (;;) self.run();
}

}  // namespace raft
