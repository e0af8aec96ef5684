// The node's handlers, the checks on what strangers send, and its leaving.
#include "kademlia/service/node.hpp"

#include "kademlia/service/hashing.hpp"

namespace kademlia::service {
namespace {

constexpr amphi::Duration joining_patience{5};

/// The caller gets it as a RemoteError.
class Refusal : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// If a request was sent without a call, its refusal comes out of the event loop instead.
bool meets_refusal(const auto& run_handlers) {
  try {
    run_handlers();
    return false;
  } catch (const Refusal&) {
    return true;
  }
}

std::vector<amphi::Address> addresses_of(const Contacts& contacts) {
  std::vector<amphi::Address> addresses;
  addresses.reserve(contacts.size());
  for (const Contact& contact : contacts) addresses.push_back(contact.address);
  return addresses;
}

Answer answer_in(Nearby reply) {
  Answer answer;
  for (const amphi::Address address : std::span(reply.nodes).first(std::min(k, reply.nodes.size()))) {
    if (address) answer.contacts.push_back(contact_of(address));
  }
  if (reply.record && admit(*reply.record)) answer.record = std::move(reply.record);
  return answer;
}

/// Returns the key's identifier. The key may be long, so a request that waits does not hold on to it.
Id take_key(std::string& key) { return id_of(std::string(std::move(key))); }

}  // namespace

Node::Node(amphi::Agent& self, Settings settings)
    : self_(self),
      dht_(self, *this, contact_of(self.address()), settings.capacity_bytes),
      transfer_(self, dht_) {
  if (settings.is_guest) {
    dht_.give_up_membership();
  } else {
    serve_nodes();
  }
  membership_.emplace(self, dht_, transfer_, std::move(settings.members), settings.period);
  self.on_stop([this] { leave(); });
  // Nodes that start together must not all republish together.
  self.after(self.random().uniform({}, settings.period),
             [this, period = settings.period] { self_.every(period, [this] { dht_.maintain(); }); });
  const amphi::Duration deadline = self.now() + joining_patience;
  while (!membership_->is_ready() && self.now() < deadline && self.run_one(deadline - self.now())) {
  }
  serve_users();
}

void Node::run() {
  while (meets_refusal([this] { self_.run(); })) {
  }
}

void Node::ping(amphi::Address peer, Then<bool> then) {
  call(self_.connect(peer), Hello{dht_.is_member()},
       [peer, then = std::move(then)](std::optional<Welcome> reply) { then(reply && reply->address == peer); });
}

void Node::find(amphi::Address peer, const Id& target, bool wants_value, Then<std::optional<Answer>> then) {
  call(self_.connect(peer), Search{dht_.is_member(), target, wants_value},
       [then = std::move(then)](std::optional<Nearby> reply) {
         then(reply ? std::optional(answer_in(std::move(*reply))) : std::nullopt);
       });
}

void Node::store(amphi::Address peer, const Id& key, const Record& record, Then<bool> then) {
  call(self_.connect(peer), Keep{{{key, record}}},
       [then = std::move(then)](std::optional<Kept> reply) { then(reply && reply->all); });
}

void Node::serve_nodes() {
  self_.on<Hello>([this](const amphi::Received<Hello>& request) {
    if (request.message.is_member) dht_.overlay().pinged_by(contact_of(request.from.peer()));
    request.reply({self_.address()});
  });
  self_.on<Search>([this](const amphi::Received<Search>& request) {
    request.reply(search(request.message, contact_of(request.from.peer())));
  });
  self_.on<Keep>([this](amphi::Received<Keep> request) {
    request.reply({!is_leaving_ && transfer_.keep(std::move(request.message.records))});
  });
  self_.on<Fetch>([this](const amphi::Received<Fetch>& request) {
    request.reply(transfer_.answer(request.message, contact_of(request.from.peer())));
  });
}

Nearby Node::search(const Search& request, const Contact& asker) {
  if (request.is_member) {
    dht_.overlay().saw(asker);
    membership_->remember_soon();
  }
  Nearby reply{addresses_of(dht_.overlay().referrals(request.target, asker)),
               dht_.values().find(request.target, self_.now())};
  if (reply.record && !request.wants_value) reply.record->value.clear();
  return reply;
}

void Node::serve_users() {
  self_.on<Put>([this](amphi::Received<Put> request) { put(std::move(request)); });
  self_.on<Get>([this](amphi::Received<Get> request) { get(std::move(request)); });
  self_.serve<Status>([this](const Status&) { return state(); });
}

void Node::put(amphi::Received<Put> request) {
  const std::size_t bytes = request.message.value.size();
  if (bytes > max_value_bytes)
    throw Refusal(fmt::format("a value has at most {} bytes, and this one has {}", max_value_bytes, bytes));
  if (request.message.ttl > max_ttl_seconds)
    throw Refusal(fmt::format("a ttl is at most {} seconds, not {}", max_ttl_seconds, request.message.ttl));
  require_room_for(bytes);
  const Id key = take_key(request.message.key);
  auto start = [this, key, request = std::move(request)](Then<> next) mutable {
    std::string value = std::move(request.message.value);
    dht_.put(key, std::move(value), amphi::Duration(request.message.ttl),
             [this, request, next = std::move(next)](const Placement& placement) {
               self_.record("copies", static_cast<double>(placement.copies));
               request.reply({static_cast<std::uint32_t>(placement.copies)});
               next();
             });
  };
  requests_.add({key, true, bytes, std::move(start)});
}

void Node::get(amphi::Received<Get> request) {
  require_room_for(0);
  const Id key = take_key(request.message.key);
  auto start = [this, key, request = std::move(request)](Then<> next) {
    dht_.get(key, Goal::newest_value, [this, request, next = std::move(next)](Finding finding) {
      self_.record("get_rounds", finding.rounds);
      Found reply;
      if (finding.record && finding.record->ttl > amphi::Duration::zero())
        reply.value = std::move(finding.record->value);
      reply.answers =
          static_cast<std::uint32_t>(std::min(k, finding.closest.size() + (dht_.is_member() ? 1 : 0)));
      request.reply(reply);
      next();
    });
  };
  requests_.add({key, false, 0, std::move(start)});
}

void Node::require_room_for(std::size_t bytes) const {
  if (is_leaving_) throw Refusal("this node is stopping; ask another");
  if (!membership_->has_joined()) throw Refusal("this node has not joined, because no member has answered it");
  if (!requests_.has_room_for(bytes)) throw Refusal("this node has too many requests waiting; try again");
}

State Node::state() {
  dht_.values().expire(self_.now());
  const RoutingTable& table = dht_.overlay().table();
  return {self_.address(), dht_.values().size(), dht_.values().bytes(), addresses_of(table.live()),
          addresses_of(table.stale())};
}

/// It also finishes the requests that it has accepted.
void Node::leave() {
  is_leaving_ = true;
  dht_.give_up_membership();
  membership_->remember();
  std::optional<std::size_t> untaken;
  transfer_.hand_over([&](std::size_t count) { untaken = count; });
  while (!untaken || !requests_.empty()) meets_refusal([this] { self_.run_one(); });
  const std::size_t held = dht_.values().size();
  self_.log("handed over {} of {} values", held - std::min(held, *untaken), held);
}

}  // namespace kademlia::service
