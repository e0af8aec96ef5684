// The identifier circle, what peers say to each other, and how anybody looks up a key.
#pragma once

#include "common/ask.hpp"
#include "common/contact.hpp"

namespace chord {

using apps::Contact;
using apps::contact_of;
using apps::Contacts;
using apps::Id;

/// Whether `id` is in (from, to). The circle wraps as unsigned numbers do; equal ends leave only themselves
/// out.
constexpr bool between(Id from, Id id, Id to) { return id - from - 1 < to - from - 1; }

struct Neighbours {
  std::optional<Contact> predecessor;
  Contacts successors;
};
struct GetNeighbours {
  using Reply = Neighbours;
};
struct Notify {
  Contact candidate;
};
/// A peer that is closer to the key; or the successors, if the key is the first one's; or, at a dead end,
/// neither.
struct Hop {
  std::optional<Contact> closer;
  Contacts successors;
};
struct NextHop {
  Id key;
  Contacts avoid;
  using Reply = Hop;
};
struct Rest {};
AMPHI_MESSAGE(Neighbours, predecessor, successors);
AMPHI_MESSAGE(GetNeighbours);
AMPHI_MESSAGE(Notify, candidate);
AMPHI_MESSAGE(Hop, closer, successors);
AMPHI_MESSAGE(NextHop, key, avoid);
AMPHI_MESSAGE(Rest);

/// The periods, which a deployment can scale by saying how long a second lasts.
struct Timing {
  amphi::Duration second;
  amphi::Duration timeout = 5 * second;
  amphi::Duration lookup = 10 * second;
  amphi::Duration stabilise = 20 * second;
  amphi::Duration fix_fingers = 120 * second;
};

struct Found {
  Contact predecessor;
  Contacts successors;  ///< The first owns the key.
  int hops;
};

/// An iterative lookup, which steps back and goes round peers that do not answer `ask(peer, NextHop)`.
template <class Ask>
std::optional<Found> route(Id key, Contact start, const Ask& ask) {
  Contacts path = {start};
  NextHop request{key, {}};
  while (!path.empty()) {
    std::optional<Hop> hop = ask(path.back(), request);
    if (hop && !hop->successors.empty())
      return Found{path.back(), std::move(hop->successors), static_cast<int>(path.size()) - 1};
    if (hop && hop->closer) {
      path.push_back(*hop->closer);
    } else {
      request.avoid.push_back(path.back());
      path.pop_back();
    }
  }
  return std::nullopt;
}

}  // namespace chord
