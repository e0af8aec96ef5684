// Members tell each other of their neighbours, as in "Peer Exchange (PEX)", BEP 11. The one call GetMembers
// serves to meet a member, to learn of others, and to see that a neighbour is still there.
#include "bittorrent/service/membership.hpp"

namespace bittorrent {
namespace {

constexpr std::size_t wanted_neighbours = 20;
constexpr std::size_t max_neighbours = 50;
constexpr std::size_t max_contacts = 200;
constexpr int max_open_calls = 32;
constexpr int max_failures = 10;

constexpr std::uint8_t max_pipeline = 16;
constexpr int blocks_per_receipt = 16;
/// Well above what an honest pipeline leaves unread, and well below the amount behind which `send` blocks.
constexpr int max_unread_blocks = 96;

constexpr int call_period_seconds = 30;
constexpr int stall_seconds = 30;
constexpr int offence_ban_seconds = 3600;
constexpr amphi::Duration call_timeout{stall_seconds};

template <class Reply>
std::optional<Reply> reply_of(const amphi::Future<Reply>& call) {
  try {
    return call.get();
  } catch (const amphi::Error&) {  // A stranger can also refuse the call, or answer with nonsense.
    return std::nullopt;
  }
}

}  // namespace

Membership::Membership(amphi::Agent& self, Copy& copy, std::span<const std::string> members)
    : self_(self),
      id_(id_of(copy.torrent())),
      peer_(self, copy, *this, max_pipeline),
      remembered_(self.storage().get<std::vector<amphi::Address>>("neighbours").value_or(neighbours())) {
  self.on<GetMembers>([this](const amphi::Received<GetMembers>& request) {
    request.reply({id_, self_.address(), is_neighbour(request.from.peer()), neighbours()});
  });
  // Only a member behind a NAT can open its connections, so it must hear of newcomers without asking.
  self.on<Swarm>([this](const amphi::Received<Swarm>& news) {
    if (!is_neighbour(news.from.peer())) return;
    hear_of(news.message.peers);
    call_contacts();
  });
  self.on<Goodbye>([this](const amphi::Received<Goodbye>& goodbye) {
    forget(goodbye.from.peer());
    goodbye.from.close();
  });
  self.on_lost([this](amphi::Address lost) {
    const auto contact = contacts_.find(lost);
    if (contact == contacts_.end()) return;
    const amphi::Address agent = contact->second.agent;
    if (contacts_.contains(agent)) contacts_.at(agent).unread_blocks = 0;
    if (is_neighbour(agent)) part_from(agent);  // It may be alive, and know nothing of the loss.
  });

  for (const std::string& member : members) contacts_[self.connect(member).peer()].given = member;
  hear_of(remembered_);
  call_contacts();
}

void Membership::count_second(bool is_starving) {
  is_starving_ = is_starving;
  bans_.count_second();
  peer_.count_second();
  for (const amphi::Address address : neighbours()) {
    if (std::cmp_greater_equal(peer_.neighbours().at(address).silent_seconds, stall_seconds))
      ban(address, stall_seconds, "does not send what it was asked for");
  }
  for (auto& [key, contact] : contacts_) contact.wait_seconds = std::max(contact.wait_seconds - 1, 0);
  call_contacts();
  remember_neighbours();
}

void Membership::leave() {
  has_left_ = true;
  for (const amphi::Address address : neighbours()) self_.connect(address).send(Goodbye{});
}

bool Membership::wants_neighbours() const {
  return !has_left_ && (is_starving_ || peer_.neighbours().size() < wanted_neighbours);
}

std::vector<amphi::Address> Membership::neighbours() const {
  std::vector<amphi::Address> addresses;
  addresses.reserve(peer_.neighbours().size());
  for (const auto& [address, neighbour] : peer_.neighbours()) addresses.push_back(address);
  return addresses;
}

// Finding neighbours

bool Membership::is_spare(amphi::Address key, const Contact& contact) const {
  return contact.given.empty() && !contact.is_called && !is_neighbour(key);
}

/// Returns whether it is news. A full table loses the contact that has failed most often.
bool Membership::hear_of(amphi::Address address) {
  if (!address || address == self_.address() || contacts_.contains(address)) return false;
  if (contacts_.size() >= max_contacts) {
    const auto badness = [this](const Contacts::value_type& entry) {
      return is_spare(entry.first, entry.second) ? entry.second.failures : -1;
    };
    const auto worst = std::ranges::max_element(contacts_, {}, badness);
    if (badness(*worst) >= 0) contacts_.erase(worst);
  }
  contacts_[address].agent = address;
  return true;
}

void Membership::hear_of(std::span<const amphi::Address> addresses) {
  for (const amphi::Address address : addresses.first(std::min(addresses.size(), max_neighbours)))
    hear_of(address);
}

void Membership::call_contacts() {
  std::vector<amphi::Address> due;
  int open_calls = 0;
  for (const auto& [key, contact] : contacts_) {
    if (contact.is_called) {
      ++open_calls;
    } else if (contact.wait_seconds == 0 && !bans_.contains(contact.agent)) {
      due.push_back(key);
    }
  }
  self_.random().shuffle(due);
  for (const amphi::Address key : due) {
    const bool is_regular = is_neighbour(key) || !contacts_.at(key).given.empty();
    if (is_regular || (wants_neighbours() && open_calls++ < max_open_calls)) call(key);
  }
}

void Membership::call(amphi::Address key) {
  Contact& contact = contacts_.at(key);
  contact.is_called = true;
  const amphi::Socket socket = contact.given.empty() ? self_.connect(key) : self_.connect(contact.given);
  socket.call_async(GetMembers{}, call_timeout)
      .then([this, key, was_neighbour = is_neighbour(contact.agent)](const amphi::Future<Members>& answer) {
        take_answer(key, was_neighbour, answer);
      });
}

void Membership::take_answer(amphi::Address key, bool was_neighbour, const amphi::Future<Members>& answer) {
  Contact& contact = contacts_.at(key);
  contact.is_called = false;
  const std::optional<Members> members = reply_of(answer);
  if (!members || members->id != id_ || !members->sender || (contact.given.empty() && members->sender != key)) {
    if (was_neighbour && is_neighbour(contact.agent)) part_from(contact.agent);
    if (members && members->id && !contact.given.empty() && contact.failures == 0)
      self_.warn("{} shares another file, with the id {}", contact.given, to_hex(*members->id));
    contact.back_off();
    // A peer that is alone may be the one that is cut off, so it keeps its contacts.
    if (contact.failures >= max_failures && is_spare(key, contact) && !peer_.neighbours().empty())
      contacts_.erase(key);
    return;
  }

  if (!contact.given.empty()) contact.agent = members->sender;
  const amphi::Address agent = contact.agent;
  contact.wait_seconds = call_period_seconds;
  if (members->knows_caller) contact.failures = 0;
  if (agent == self_.address()) return;
  if (was_neighbour && !members->knows_caller) peer_.forget(agent);
  if (!is_neighbour(agent) && !bans_.contains(agent) && wants_neighbours()) {
    make_room();
    hear_of(agent);
    contacts_.at(agent).wait_seconds = call_period_seconds;
    peer_.connect(agent);
  }
  if (!is_neighbour(agent)) self_.connect(agent).close();
  hear_of(members->neighbours);
  call_contacts();
}

bool Membership::admit(amphi::Address address) {
  if (has_left_ || address == self_.address() || bans_.contains(address)) {
    part_from(address);
    return false;
  }
  make_room();
  if (hear_of(address)) {
    for (const auto& [other, neighbour] : peer_.neighbours()) neighbour.socket.send(Swarm{{address}});
  }
  contacts_.at(address).wait_seconds = call_period_seconds;
  return true;
}

/// With them, a member that restarts finds the swarm even if those that it was given have gone.
void Membership::remember_neighbours() {
  std::vector<amphi::Address> present = neighbours();
  if (std::ranges::includes(remembered_, present)) return;
  remembered_ = std::move(present);
  self_.storage().put("neighbours", remembered_);
}

// Dropping neighbours

/// A newcomer always gets in, or idle strangers could hold all places.
void Membership::make_room() {
  if (peer_.neighbours().size() < max_neighbours) return;
  std::vector<amphi::Address> candidates = neighbours();
  self_.random().shuffle(candidates);
  part_from(std::ranges::min(candidates, {}, [this](amphi::Address address) {
    const Neighbour& neighbour = peer_.neighbours().at(address);
    return std::pair(neighbour.interested || neighbour.useful_pieces > 0, neighbour.recent_bytes);
  }));
}

/// Blocks that a neighbour asks for and does not read would pile up here, and at last stop this peer.
void Membership::note_upload(amphi::Address address) {
  const int unread = ++contacts_.at(address).unread_blocks;
  if (unread > max_unread_blocks) {
    ban(address, stall_seconds, "does not read what it asks for");
  } else if (unread % blocks_per_receipt == 0) {
    const auto number = static_cast<std::uint32_t>(self_.random()());
    self_.connect(address)
        .call_async(GetReceipt{number}, 10 * call_timeout)
        .then([this, address, number](const amphi::Future<Receipt>& answer) {
          const std::optional<Receipt> receipt = reply_of(answer);
          if (!receipt || receipt->number != number || !contacts_.contains(address)) return;
          int& blocks = contacts_.at(address).unread_blocks;
          blocks = std::max(blocks - blocks_per_receipt, 0);
        });
  }
}

void Membership::complain(amphi::Address address, const std::string& offence) {
  if (!bans_.contains(address)) ban(address, offence_ban_seconds, offence);
}

void Membership::ban(amphi::Address address, int seconds, const std::string& offence) {
  self_.warn("dropped {}: it {}", address, offence);
  self_.record("dropped_peers", 1);
  bans_.add(address, seconds);
  part_from(address);
}

void Membership::part_from(amphi::Address address) {
  const amphi::Socket socket = self_.connect(address);
  socket.send(Goodbye{});
  socket.close();
  forget(address);
}

void Membership::forget(amphi::Address address) {
  if (!is_neighbour(address)) return;
  peer_.forget(address);
  for (auto& [key, contact] : contacts_) {
    if (contact.agent == address) contact.back_off();
  }
}

}  // namespace bittorrent
