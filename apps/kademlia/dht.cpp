// Storing and republishing, by sections 2.3 and 2.5 of the paper. Versions are added, so that values can
// change.
#include "kademlia/dht.hpp"

namespace kademlia {
namespace {

/// Republishing goes one value at a time, unless there are too many to get through them in the hour.
std::size_t republishing_width(std::size_t values) { return std::clamp<std::size_t>(values / 128, 1, 32); }

}  // namespace

void Dht::put(const Id& key, std::string value, amphi::Duration ttl, Then<Placement> then) {
  get(key, Goal::nodes,
      [this, key, record = Record{0, std::move(value), ttl, ttl}, then = std::move(then)](Finding old) mutable {
        if (old.record) {
          record.version = std::min(old.record->version, last_version - 1) + 1;
          record.hold = std::max(record.hold, old.record->hold);
        }
        store(key, record, std::move(old.closest), std::move(then));
      });
}

void Dht::get(const Id& key, Goal goal, Then<Finding> then) {
  if (goal == Goal::any_value) {
    if (std::optional<Record> own = values_.find(key, self_.now())) {
      then({{}, std::move(own)});
      return;
    }
  }
  overlay_.look_up(key, goal, [this, key, then = std::move(then)](Finding finding) {
    std::optional<Record> own = values_.find(key, self_.now());
    if (own && (!finding.record || is_newer(*own, *finding.record))) finding.record = std::move(own);
    then(std::move(finding));
  });
}

void Dht::store(const Id& key, const Record& record, Contacts others, Then<Placement> then) {
  const auto placement = std::make_shared<Placement>(Placement{std::move(others)});
  if (is_member_) placement->keepers.push_back(overlay_.me());
  keep_closest(placement->keepers, key);
  const auto store_at = [this, key, record, placement](const Contact& keeper, Then<> next) {
    auto count = [placement, next = std::move(next)](bool is_kept) {
      placement->copies += is_kept ? 1 : 0;
      next();
    };
    if (keeper == overlay_.me()) {
      count(values_.keep(key, record, self_.now()));
    } else {
      protocol_.store(keeper.address, key, record, std::move(count));
    }
  };
  for_each(placement->keepers, all_at_once, store_at,
           [placement, then = std::move(then)] { then(*placement); });
}

void Dht::maintain() {
  if (std::exchange(is_maintaining_, true)) return;
  values_.expire(self_.now());
  overlay_.refresh_buckets(Goal::nodes, [this] {
    const auto step = [this](const Id& key, Then<> next) { republish(key, std::move(next)); };
    for_each(values_.keys(), republishing_width(values_.size()), step, [this] { is_maintaining_ = false; });
  });
}

/// A record that came within the hour has just reached the other keepers too, and is left alone. A node that k
/// closer ones have displaced lets go of its copy.
void Dht::republish(const Id& key, Then<> then) {
  if (values_.take_renewal(key)) {
    then();
    return;
  }
  overlay_.look_up(key, Goal::nodes, [this, key, then = std::move(then)](Finding finding) {
    const std::optional<Record> record = values_.find(key, self_.now());
    if (!record) {
      then();
      return;
    }
    store(key, *record, std::move(finding.closest), [this, key, then](const Placement& placement) {
      const bool is_displaced =
          placement.copies == k && std::ranges::count(placement.keepers, overlay_.me()) == 0;
      if (is_displaced && !values_.take_renewal(key)) values_.erase(key);
      then();
    });
  });
}

}  // namespace kademlia
