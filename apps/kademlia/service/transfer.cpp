// Sends records in pages, one at a time on each connection, so that other calls get through between them.
#include "kademlia/service/transfer.hpp"

#include "kademlia/service/hashing.hpp"

namespace kademlia::service {
namespace {

constexpr std::size_t page_keys = 1024;
constexpr std::size_t page_bytes = std::size_t{256} << 10;
/// A neighbour that never runs out of pages must not keep a node from the others.
constexpr amphi::Duration fetch_patience{60};

}  // namespace

/// What is still to be given to one heir.
struct Transfer::Bequest {
  amphi::Address heir;
  std::vector<Id> keys;
  std::shared_ptr<std::set<Id>> untaken;  ///< By any heir.
};

bool Transfer::keep(Records records) {
  bool all = true;
  for (auto& [key, record] : records)
    all = admit(record) && dht_.values().keep(key, std::move(record), self_.now()) && all;
  return all;
}

void Transfer::catch_up(Contacts neighbours, Then<> then) {
  const auto step = [this](const Contact& neighbour, const Then<>& next) {
    fetch(neighbour.address, {}, self_.now() + fetch_patience, next);
  };
  for_each(std::move(neighbours), 1, step, std::move(then));
}

void Transfer::fetch(amphi::Address neighbour, const Id& first, amphi::Duration deadline, const Then<>& then) {
  Fetch request{first, std::nullopt, {}};
  for (const Id& key : dht_.values().keys(first, page_keys + 1)) {
    request.end = key;
    if (const std::optional<std::uint64_t> version = dht_.values().version_of(key))
      request.versions[key] = *version;
  }
  if (request.versions.size() <= page_keys) request.end.reset();
  call(self_.connect(neighbour), request, [=, this](std::optional<Page> page) {
    if (page) keep(std::move(page->records));
    if (page && page->next > first && self_.now() < deadline) {
      fetch(neighbour, *page->next, deadline, then);
    } else {
      then();
    }
  });
}

Page Transfer::answer(const Fetch& request, const Contact& asker) const {
  Page page{{}, request.end};
  std::size_t keys = 0;
  std::size_t bytes = 0;
  for (const Id& key : dht_.values().keys(request.first, page_keys + 1)) {
    if (request.end && key >= *request.end) break;
    if (++keys > page_keys || bytes >= page_bytes) {
      page.next = key;
      break;
    }
    const auto has = request.versions.find(key);
    if (has != request.versions.end() && has->second >= dht_.values().version_of(key)) continue;
    const Contacts keepers = dht_.overlay().table().closest_to(key);
    if (keepers.size() == k && distance(asker.id, key) > distance(keepers.back().id, key)) continue;
    if (std::optional<Record> record = dht_.values().find(key, self_.now())) {
      bytes += record->value.size();
      page.records[key] = std::move(*record);
    }
  }
  return page;
}

void Transfer::hand_over(Then<std::size_t> then) {
  dht_.values().expire(self_.now());
  const std::vector<Id> keys = dht_.values().keys();
  offer(std::make_shared<std::set<Id>>(keys.begin(), keys.end()), std::move(then));
}

/// The last of the k closest becomes a keeper when this node goes. The few before it get the record too, in
/// case that one is dead. If all of them are, the next round goes to those that move up in their place.
void Transfer::offer(const std::shared_ptr<std::set<Id>>& untaken, Then<std::size_t> then) {
  std::map<amphi::Address, std::vector<Id>> shares;
  for (const Id& key : *untaken) {
    const Contacts closest = dht_.overlay().table().closest_to(key);
    for (const Contact& heir : std::span(closest).last(std::min(alpha, closest.size())))
      shares[heir.address].push_back(key);
  }
  if (shares.empty()) {
    then(untaken->size());
    return;
  }
  std::vector<std::shared_ptr<Bequest>> bequests;
  bequests.reserve(shares.size());
  for (auto& [heir, share] : shares)
    bequests.push_back(std::make_shared<Bequest>(Bequest{heir, std::move(share), untaken}));
  const auto step = [this](const std::shared_ptr<Bequest>& bequest, const Then<>& next) {
    give(bequest, next);
  };
  for_each(std::move(bequests), all_at_once, step,
           [this, untaken, then = std::move(then)] { offer(untaken, then); });
}

void Transfer::give(const std::shared_ptr<Bequest>& bequest, const Then<>& then) {
  Keep page;
  std::vector<Id> given;
  for (std::size_t bytes = 0; !bequest->keys.empty() && given.size() < page_keys && bytes < page_bytes;) {
    const Id key = given.emplace_back(bequest->keys.back());
    bequest->keys.pop_back();
    if (std::optional<Record> record = dht_.values().find(key, self_.now())) {
      bytes += record->value.size();
      page.records[key] = std::move(*record);
    }
  }
  call(self_.connect(bequest->heir), page, [=, this](std::optional<Kept> kept) {
    if (kept && kept->all) {
      for (const Id& key : given) bequest->untaken->erase(key);
    } else {
      dht_.overlay().give_up_on(contact_of(bequest->heir));
    }
    if (kept && !bequest->keys.empty()) {
      give(bequest, then);
    } else {
      then();
    }
  });
}

}  // namespace kademlia::service
