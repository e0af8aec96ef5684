// Kademlia's iterative lookup, and the upkeep of the buckets.
//
// See Maymounkov and Mazières, "Kademlia: A Peer-to-peer Information System Based on the XOR Metric", IPTPS
// 2002.
#include "kademlia/overlay.hpp"

namespace kademlia {
namespace {

/// Far more than an honest network needs. A liar could name closer nodes for ever.
constexpr int max_rounds = 32;

/// The nodes that a lookup has heard of, by distance.
class Shortlist {
 public:
  Shortlist(const Id& target, std::size_t sought) : target_(target), sought_(sought) {}

  void add(const Contact& peer) {
    const Id away = distance(peer.id, target_);
    const auto place = std::ranges::lower_bound(candidates_, away, {}, &Candidate::distance);
    if (place == candidates_.end() || place->distance != away)
      candidates_.insert(place, {away, State::unasked, peer.address});
  }

  void settle(const Contact& peer, bool answered) {
    std::ranges::find(candidates_, distance(peer.id, target_), &Candidate::distance)->state =
        answered ? State::answered : State::failed;
  }

  /// Up to `count` that have not been asked, among the closest that have not failed.
  Contacts unasked(std::size_t count) const { return among_the_closest(State::unasked, count); }
  Contacts answered() const { return among_the_closest(State::answered, k); }

  std::optional<Id> nearest_distance() const {
    for (const Candidate& candidate : candidates_) {
      if (candidate.state != State::failed) return candidate.distance;
    }
    return std::nullopt;
  }

 private:
  enum class State : std::uint8_t { unasked, answered, failed };
  struct Candidate {
    Id distance;
    State state;
    amphi::Address address;
  };

  Contacts among_the_closest(State state, std::size_t count) const {
    Contacts chosen;
    std::size_t rank = 0;
    for (const Candidate& candidate : candidates_) {
      if (candidate.state == State::failed) continue;
      if (rank++ == sought_ || chosen.size() == count) break;
      if (candidate.state == state)
        chosen.push_back({distance(candidate.distance, target_), candidate.address});
    }
    return chosen;
  }

  Id target_;
  std::size_t sought_;
  std::vector<Candidate> candidates_;
};

}  // namespace

/// Asks in rounds, until the k closest nodes that it has heard of have all answered.
class Overlay::Lookup : public std::enable_shared_from_this<Lookup> {
 public:
  Lookup(Overlay& overlay, const Id& target, Goal goal, Then<Finding> then)
      : overlay_(overlay),
        target_(target),
        goal_(goal),
        then_(std::move(then)),
        shortlist_(target, goal == Goal::few_nodes ? alpha : k) {}

  void start() {
    Contacts known = overlay_.table_.closest_to(target_);
    if (known.size() < k) {
      Contacts stale = overlay_.table_.stale();
      keep_closest(stale, target_, k - known.size());
      known.insert(known.end(), stale.begin(), stale.end());
    }
    for (const Contact& peer : known) shortlist_.add(peer);
    if (known.empty()) {
      overlay_.self_.after({}, [lookup = shared_from_this()] { lookup->finish(); });
    } else {
      start_round(alpha);
    }
  }

 private:
  void start_round(std::size_t width) {
    asked_ = shortlist_.unasked(width);
    if (asked_.empty() || finding_.rounds == max_rounds) {
      finish();
      return;
    }
    ++finding_.rounds;
    nearest_ = shortlist_.nearest_distance();
    awaited_ = asked_.size();
    const bool wants_value = goal_ == Goal::newest_value || goal_ == Goal::any_value;
    for (const Contact& peer : asked_) {
      overlay_.protocol_.find(peer.address, target_, wants_value,
                              [lookup = shared_from_this(), &peer](std::optional<Answer> answer) {
                                lookup->take(peer, std::move(answer));
                                if (--lookup->awaited_ == 0) lookup->end_round();
                              });
    }
  }

  void take(const Contact& peer, std::optional<Answer> answer) {
    shortlist_.settle(peer, answer.has_value());
    overlay_.note(peer, answer.has_value());
    if (!answer) return;
    for (const Contact& referral : answer->contacts) {
      if (referral.address != overlay_.me_.address) shortlist_.add(referral);
    }
    if (answer->record && (!finding_.record || is_newer(*answer->record, *finding_.record)))
      finding_.record = std::move(answer->record);
  }

  void end_round() {
    if (goal_ == Goal::any_value && finding_.record) {
      finish();
    } else {
      // After a round that gets no closer, all that are left are asked at once.
      start_round(shortlist_.nearest_distance() < nearest_ ? alpha : k);
    }
  }

  void finish() {
    finding_.closest = shortlist_.answered();
    then_(std::move(finding_));
  }

  Overlay& overlay_;
  Id target_;
  Goal goal_;
  Then<Finding> then_;
  Shortlist shortlist_;
  Finding finding_;
  // Of the present round.
  Contacts asked_;
  std::size_t awaited_ = 0;
  std::optional<Id> nearest_;
};

void Overlay::saw(const Contact& peer) {
  const std::optional<Contact> oldest = table_.saw(peer);
  if (!oldest || !challenged_.insert(oldest->address).second) return;
  protocol_.ping(oldest->address, [this, peer, oldest = *oldest](bool answered) {
    challenged_.erase(oldest.address);
    if (!answered) table_.failed(oldest);
    table_.saw(answered ? oldest : peer);
  });
}

void Overlay::note(const Contact& peer, bool answered) {
  if (answered) {
    saw(peer);
  } else if (table_.failed(peer)) {
    self_.debug("evicted {}", peer.address);
  }
}

Contacts Overlay::referrals(const Id& target, const Contact& asker) const {
  Contacts contacts = table_.closest_to(target);
  std::erase_if(contacts, [&](const Contact& peer) { return peer.address == asker.address; });
  return contacts;
}

void Overlay::look_up(const Id& target, Goal goal, Then<Finding> then) {
  std::make_shared<Lookup>(*this, target, goal, std::move(then))->start();
}

void Overlay::refresh_buckets(Goal goal, Then<> then) {
  // No network is so dense that it has nodes to find in the buckets past these.
  constexpr std::size_t random_bits = 64;
  const Contacts neighbours = table_.closest_to(me_.id);
  std::vector<Id> targets;
  const std::size_t nearest = neighbours.empty() ? 0 : shared_bits(me_.id, neighbours.front().id);
  for (std::size_t index = std::min(nearest, random_bits); index > 0; --index) {
    const std::uint64_t least = std::uint64_t{1} << (random_bits - index);
    targets.push_back(distance(me_.id, id_starting(least + self_.random().below(least))));
  }
  const auto refresh = [this, goal](const Id& target, Then<> next) {
    look_up(target, goal, [next = std::move(next)](const Finding&) { next(); });
  };
  for_each(std::move(targets), 1, refresh, std::move(then));
}

void Overlay::probe() {
  for (const Contacts& doubted : {table_.stale(), table_.oldest()}) {
    for (const Contact& peer : doubted)
      protocol_.ping(peer.address, [this, peer](bool answered) { note(peer, answered); });
  }
}

}  // namespace kademlia
