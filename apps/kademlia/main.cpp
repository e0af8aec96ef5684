// Kademlia. A client has the peers join, stores values through some, and expects them back through others.
//
//   peer
//   client [KEYS [PAUSE]]     PAUSE passes between storing and fetching; peers republish every hour
#include "common/ask.hpp"
#include "kademlia/peer.hpp"

namespace {

using namespace std::chrono_literals;
using namespace kademlia;

// What the client asks of a peer.
struct Join {
  Contact known;
  using Reply = Closest;
};
struct Put {
  Id key;
  std::string value;
  using Reply = Closest;
};
struct Get {
  Id key;
  using Reply = Closest;
};
struct Rest {};
AMPHI_MESSAGE(Join, known);
AMPHI_MESSAGE(Put, key, value);
AMPHI_MESSAGE(Get, key);
AMPHI_MESSAGE(Rest);

constexpr amphi::Duration patience = 10min;

void peer(amphi::Agent& self) {
  Peer node(self);
  self.serve<Join>([&](const Join& join) { return Closest{node.join(join.known), std::nullopt}; });
  self.serve<Put>([&](const Put& put) { return Closest{node.put(put.key, put.value), std::nullopt}; });
  self.serve<Get>([&](const Get& get) { return Closest{{}, node.get(get.key)}; });
  const amphi::Timer hourly = self.every(1h, [&] { node.maintain(); });
  self.on<Rest>([&](const amphi::Received<Rest>&) { hourly.cancel(); });
  self.run();
}

/// Introduces the newcomer to members at random until one answers. With none left, it starts the network.
void admit(amphi::Agent& self, Contacts& members, Contact newcomer) {
  while (!members.empty()) {
    const Contact known = members[self.random().below(members.size())];
    const std::optional<Closest> neighbours = apps::ask(self, newcomer.address, Join{known}, patience);
    if (!neighbours) return;
    if (!neighbours->contacts.empty()) break;
    std::erase(members, known);
  }
  members.push_back(newcomer);
}

/// Tries members at random, and forgets those that have failed.
template <class Request>
Closest ask_any(amphi::Agent& self, Contacts& members, const Request& request) {
  for (;;) {
    self.expect(!members.empty(), "no peer is left");
    const Contact member = members[self.random().below(members.size())];
    if (const auto reply = apps::ask(self, member.address, request, patience)) return *reply;
    std::erase(members, member);
  }
}

void client(amphi::Agent& self) {
  Contacts members;
  for (std::size_t rank = 0; rank < self.peers("peer").size(); ++rank)
    admit(self, members, contact_of(self, rank));
  std::map<Id, std::string> stored;
  for (unsigned left = self.arg(0, 100U); left > 0; --left) {
    const Id key = self.random()();
    stored[key] = fmt::format("value {}", left);
    const Contacts keepers = ask_any(self, members, Put{key, stored[key]}).contacts;
    Contacts closest = members;
    keep_closest(closest, key);
    self.record("stored_at_the_k_closest", keepers == closest ? 1 : 0);
  }
  self.sleep(self.arg(1, amphi::Duration(0)));
  for (const auto& [key, value] : stored) {
    const amphi::Duration start = self.now();
    self.expect(ask_any(self, members, Get{key}).value == value, "\"{}\" is lost", value);
    self.record("get_time", self.now() - start);
  }
  self.log("{} values were stored and found", stored.size());
  for (const amphi::Address address : self.peers("peer")) self.connect(address).send(Rest{});
}

}  // namespace

int main(int argc, char** argv) {
  amphi::App app("kademlia");
  app.role("peer", peer, amphi::EveryHost{200});
  app.role("client", client);
  app.defaults("check", {"--agent", "peer:4", "--agent", "client 2", "--timeouts", "0", "--strategy", "pct",
                         "--executions", "1000"});
  app.defaults("run", {"--agent", "peer:8", "--agent", "client"});
  return app.main(argc, argv);
}
