// A node joins by looking up its own identifier. It does so again and again, less and less often, because
// others may have been joining at the same time, and because that is how it notices an outage or the end of
// one.
#include "kademlia/service/membership.hpp"

#include <cmath>

#include "kademlia/service/hashing.hpp"

namespace kademlia::service {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view storage_key = "contacts";
constexpr std::size_t max_remembered = 2 * k;
constexpr amphi::Duration remembering_pause = 10s;
/// In how many of its first looks a node fetches what its neighbours have for it.
constexpr int catching_up_looks = 4;
constexpr int looks_a_period = 12;

}  // namespace

Membership::Membership(amphi::Agent& self, Dht& dht, Transfer& transfer, std::vector<amphi::Socket> members,
                       amphi::Duration period)
    : self_(self),
      dht_(dht),
      transfer_(transfer),
      members_(std::move(members)),
      period_(period),
      remembered_(
          self.storage().get<std::vector<amphi::Address>>(storage_key).value_or(std::vector<amphi::Address>())),
      is_founder_(members_.empty() && dht.is_member()) {
  look_around();
}

void Membership::look_around() {
  greet([this] {
    Overlay& overlay = dht_.overlay();
    overlay.look_up(overlay.me().id, Goal::nodes, [this](const Finding& finding) { settle(finding.closest); });
  });
}

/// The members are greeted even by a node that has company, so that the two sides of a partition meet again.
void Membership::greet(Then<> then) {
  std::vector<amphi::Socket> known = members_;
  if (is_alone_) {
    for (const amphi::Address address : remembered_) known.push_back(self_.connect(address));
  }
  const auto step = [this](const amphi::Socket& member, Then<> next) {
    call(member, Hello{dht_.is_member()}, [this, next = std::move(next)](std::optional<Welcome> welcome) {
      if (welcome && welcome->address) {
        is_founder_ = is_founder_ || welcome->address == self_.address();
        dht_.overlay().saw(contact_of(welcome->address));
      }
      next();
    });
  };
  for_each(std::move(known), all_at_once, step, std::move(then));
}

void Membership::settle(const Contacts& neighbours) {
  if (std::exchange(is_alone_, neighbours.empty()) != is_alone_) {
    looks_ = 0;
    if (is_alone_) self_.warn("no other node answers; still trying");
  }
  if (is_alone_) {
    if (is_founder_ && !has_joined_) self_.log("started a network, as {}", self_.address());
    if (!is_founder_ && !has_joined_ && looks_ == 0) self_.warn("no member answers; still trying");
    is_ready_ = has_joined_ = has_joined_ || is_founder_;
    rest();
    return;
  }
  has_joined_ = true;
  remember();
  const bool catches_up = dht_.is_member() && looks_ < catching_up_looks;
  transfer_.catch_up(catches_up ? neighbours : Contacts(), [this] {
    is_ready_ = true;
    if (looks_ > 0) {
      dht_.overlay().probe();
      rest();
      return;
    }
    // Each new contact costs a handshake. A few in each bucket are enough to begin with.
    dht_.overlay().refresh_buckets(Goal::few_nodes, [this] {
      self_.log("joined the network, as {}", self_.address());
      rest();
    });
  });
}

void Membership::rest() {
  const amphi::Duration pause = is_alone_ ? std::min<amphi::Duration>(250ms * std::pow(2, looks_), 30s)
                                          : amphi::Duration(2s * std::pow(4, looks_));
  constexpr int enough_looks = 16;
  looks_ = std::min(looks_ + 1, enough_looks);
  self_.record("contacts", static_cast<double>(dht_.overlay().table().live().size()));
  self_.record("values", static_cast<double>(dht_.values().size()));
  self_.after(std::min(pause, period_ / looks_a_period), [this] { look_around(); });
}

void Membership::remember_soon() {
  if (remembered_.size() < alpha) {
    remember();
  } else if (!std::exchange(is_remembering_, true)) {
    self_.after(remembering_pause, [this] {
      is_remembering_ = false;
      remember();
    });
  }
}

/// Earlier contacts stay behind the present ones, since a node that is cut off has none.
void Membership::remember() {
  std::vector<amphi::Address> addresses;
  for (const Contact& neighbour : dht_.overlay().table().closest_to(dht_.overlay().me().id))
    addresses.push_back(neighbour.address);
  for (const amphi::Address address : remembered_) {
    if (addresses.size() < max_remembered && std::ranges::count(addresses, address) == 0)
      addresses.push_back(address);
  }
  if (addresses == remembered_) return;
  self_.storage().put(storage_key, addresses);
  remembered_ = std::move(addresses);
}

}  // namespace kademlia::service
