// The roles `peer` and `client`, which measure the DHT in a closed network. Its identifiers use only their
// first 64 bits, a peer's follows from its rank, and values never expire.
#include "common/ask.hpp"
#include "common/contact.hpp"
#include "kademlia/dht.hpp"
#include "kademlia/roles.hpp"

namespace kademlia {
namespace {

using namespace std::chrono_literals;

// The calls between peers. Each names its sender, which is how peers learn of each other.
struct Ack {};
struct Ping {
  apps::Contact sender;
  using Reply = Ack;
};
struct Store {
  apps::Contact sender;
  apps::Id key;
  std::string value;
  using Reply = Ack;
};
struct Closest {
  apps::Contacts contacts;
  std::optional<std::string> value;
};
struct Find {
  apps::Contact sender;
  apps::Id target;
  bool wants_value;
  using Reply = Closest;
};
AMPHI_MESSAGE(Ack);
AMPHI_MESSAGE(Ping, sender);
AMPHI_MESSAGE(Store, sender, key, value);
AMPHI_MESSAGE(Closest, contacts, value);
AMPHI_MESSAGE(Find, sender, target, wants_value);

// What the client asks of a peer.
struct Join {
  apps::Contact known;
  using Reply = Closest;
};
struct Put {
  apps::Id key;
  std::string value;
  using Reply = Closest;
};
struct Get {
  apps::Id key;
  using Reply = Closest;
};
struct Rest {};
AMPHI_MESSAGE(Join, known);
AMPHI_MESSAGE(Put, key, value);
AMPHI_MESSAGE(Get, key);
AMPHI_MESSAGE(Rest);

constexpr amphi::Duration patience = 10min;

apps::Id shortened(const Id& id) { return (apps::Id{id[0]} << word_bits) | id[1]; }

apps::Contacts shortened(const Contacts& contacts) {
  apps::Contacts short_ones;
  short_ones.reserve(contacts.size());
  for (const Contact& contact : contacts) short_ones.push_back({shortened(contact.id), contact.address});
  return short_ones;
}

Contact widened(const apps::Contact& contact) { return {id_starting(contact.id), contact.address}; }

Contacts widened(const apps::Contacts& contacts) {
  Contacts wide_ones;
  wide_ones.reserve(contacts.size());
  for (const apps::Contact& contact : contacts) wide_ones.push_back(widened(contact));
  return wide_ones;
}

Record lasting(std::string value) { return {last_version, std::move(value), amphi::forever, amphi::forever}; }

class Peer final : public Protocol {
 public:
  explicit Peer(amphi::Agent& self)
      : self_(self),
        me_(apps::contact_of(self, self.rank())),
        dht_(self, *this, widened(me_), std::numeric_limits<std::size_t>::max()) {
    serve_peers();
    self.on<Join>([this](const amphi::Received<Join>& request) { join(request); });
    self.on<Put>([this](const amphi::Received<Put>& request) { put(request); });
    self.on<Get>([this](const amphi::Received<Get>& request) { get(request); });
    const amphi::Timer hourly = self.every(1h, [this] { dht_.maintain(); });
    self.on<Rest>([hourly](const amphi::Received<Rest>&) { hourly.cancel(); });
  }

  void ping(amphi::Address peer, Then<bool> then) override { tell(peer, Ping{me_}, std::move(then)); }

  void find(amphi::Address peer, const Id& target, bool wants_value,
            Then<std::optional<Answer>> then) override {
    call(self_.connect(peer), Find{me_, shortened(target), wants_value},
         [then = std::move(then)](std::optional<Closest> reply) {
           std::optional<Answer> answer;
           if (reply) answer = {widened(reply->contacts), std::nullopt};
           if (reply && reply->value) answer->record = lasting(std::move(*reply->value));
           then(std::move(answer));
         });
  }

  void store(amphi::Address peer, const Id& key, const Record& record, Then<bool> then) override {
    tell(peer, Store{me_, shortened(key), record.value}, std::move(then));
  }

 private:
  void tell(amphi::Address peer, const auto& request, Then<bool> then) {
    call(self_.connect(peer), request,
         [then = std::move(then)](std::optional<Ack> ack) { then(ack.has_value()); });
  }

  void serve_peers() {
    self_.serve<Ping>([this](const Ping& request) {
      dht_.overlay().pinged_by(widened(request.sender));
      return Ack{};
    });
    self_.serve<Store>([this](const Store& request) {
      dht_.overlay().saw(widened(request.sender));
      dht_.values().keep(id_starting(request.key), lasting(request.value), self_.now());
      return Ack{};
    });
    self_.serve<Find>([this](const Find& request) -> Closest {
      const Id target = id_starting(request.target);
      dht_.overlay().saw(widened(request.sender));
      if (request.wants_value) {
        if (const std::optional<Record> record = dht_.values().find(target, self_.now()))
          return {{}, record->value};
      }
      return {shortened(dht_.overlay().referrals(target, widened(request.sender))), std::nullopt};
    });
  }

  /// Replies with the peers closest to this one, which are none if the known one did not answer.
  void join(const amphi::Received<Join>& request) {
    dht_.overlay().saw(widened(request.message.known));
    dht_.overlay().look_up(id_starting(me_.id), Goal::nodes, [this, request](const Finding& finding) {
      dht_.overlay().refresh_buckets(Goal::nodes, [request, neighbours = shortened(finding.closest)] {
        request.reply({neighbours, std::nullopt});
      });
    });
  }

  void put(const amphi::Received<Put>& request) {
    dht_.put(
        id_starting(request.message.key), request.message.value, amphi::forever,
        [request](const Placement& placement) { request.reply({shortened(placement.keepers), std::nullopt}); });
  }

  void get(const amphi::Received<Get>& request) {
    dht_.get(id_starting(request.message.key), Goal::any_value, [this, request](const Finding& finding) {
      if (finding.record && finding.rounds > 0) self_.record("rounds_to_value", finding.rounds);
      request.reply({{}, finding.record ? std::optional(finding.record->value) : std::nullopt});
    });
  }

  amphi::Agent& self_;
  apps::Contact me_;
  Dht dht_;
};

/// Introduces the newcomer to members at random until one answers. With none left, it starts the network.
void admit(amphi::Agent& self, apps::Contacts& members, apps::Contact newcomer) {
  while (!members.empty()) {
    const apps::Contact known = members[self.random().below(members.size())];
    const std::optional<Closest> neighbours = apps::ask(self, newcomer.address, Join{known}, patience);
    if (!neighbours) return;
    if (!neighbours->contacts.empty()) break;
    std::erase(members, known);
  }
  members.push_back(newcomer);
}

/// Tries members at random, and forgets those that have failed.
template <class Request>
Closest ask_any(amphi::Agent& self, apps::Contacts& members, const Request& request) {
  for (;;) {
    self.expect(!members.empty(), "no peer is left");
    const apps::Contact member = members[self.random().below(members.size())];
    if (const auto reply = apps::ask(self, member.address, request, patience)) return *reply;
    std::erase(members, member);
  }
}

}  // namespace

void peer(amphi::Agent& self) {
  Peer state(self);
  self.run();
}

void client(amphi::Agent& self) {
  apps::Contacts members;
  for (std::size_t rank = 0; rank < self.peers("peer").size(); ++rank)
    admit(self, members, apps::contact_of(self, rank));
  std::map<apps::Id, std::string> stored;
  for (unsigned left = self.arg(0, 100U); left > 0; --left) {
    const apps::Id key = self.random()();
    stored[key] = fmt::format("value {}", left);
    const apps::Contacts keepers = ask_any(self, members, Put{key, stored[key]}).contacts;
    Contacts closest = widened(members);
    keep_closest(closest, id_starting(key));
    self.record("stored_at_the_k_closest", widened(keepers) == closest ? 1 : 0);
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

}  // namespace kademlia
