// How a peer greets its neighbours, serves their requests and chooses which block to ask for next.
//
// It follows Cohen, "The BitTorrent Protocol Specification", BEP 3, 2008.
#include "bittorrent/peer.hpp"

namespace bittorrent {

Peer::Peer(amphi::Agent& self, Copy& copy, Owner& owner, std::uint8_t max_pipeline)
    : self_(self),
      copy_(copy),
      owner_(owner),
      max_pipeline_(max_pipeline),
      holders_(copy.has().size()),
      requests_(copy.has().size()),
      choker_(self, neighbours_) {
  self.on<Handshake>([this](const auto& handshake) { shake_hands(handshake.message, handshake.from.peer()); });
  listen_for<Have>();
  listen_for<Interest>();
  listen_for<Choke>();
  listen_for<Request>();
  listen_for<Piece>();
}

template <class Message>
void Peer::listen_for() {
  self_.on<Message>([this](const amphi::Received<Message>& received) {
    const auto from = neighbours_.find(received.from.peer());
    if (from != neighbours_.end() && from->second.has_greeted) handle(received.message, from->second);
  });
}

// Connections

void Peer::connect(amphi::Address address) {
  if (!neighbours_.contains(address)) greet(address, false);
}

Neighbour& Peer::greet(amphi::Address address, bool is_answer) {
  const amphi::Socket socket = self_.connect(address);
  socket.send(Handshake{copy_.has(), is_answer});
  return neighbours_.try_emplace(address, Neighbour{socket, Bitfield(holders_.size())}).first->second;
}

void Peer::shake_hands(const Handshake& handshake, amphi::Address from) {
  if (handshake.has.size() != holders_.size()) {
    owner_.complain(from, "has a file with another number of pieces");
    return;
  }
  // One that greets us a second time has forgotten us, as after a restart, so we begin again too.
  if (!handshake.is_answer && neighbours_.contains(from) && neighbours_.at(from).has_greeted) forget(from);
  if (!neighbours_.contains(from) && (handshake.is_answer || !owner_.admit(from))) return;

  Neighbour& neighbour = handshake.is_answer ? neighbours_.at(from) : greet(from, true);
  neighbour.has_greeted = true;
  for (int piece = 0; piece < std::ssize(holders_); ++piece) {
    if (handshake.has[piece]) note_piece(neighbour, piece);
  }
}

void Peer::forget(amphi::Address address) {
  auto gone = neighbours_.extract(address);
  if (!gone) return;
  for (std::size_t piece = 0; piece < holders_.size(); ++piece)
    holders_[piece] -= gone.mapped().has[piece] ? 1 : 0;
  drop_requests(gone.mapped());
  choker_.fill_slots();
}

void Peer::count_second() {
  for (auto& [address, neighbour] : neighbours_) {
    neighbour.recent_blocks /= 2;
    if (!neighbour.requested.empty()) ++neighbour.silent_seconds;
  }
}

// Uploading

void Peer::handle(const Interest& interest, Neighbour& from) {
  from.interested = interest.interested;
  choker_.fill_slots();
}

void Peer::handle(const Request& request, Neighbour& from) {
  const Layout& layout = copy_.layout();
  if (!layout.has_block(request.index) || !copy_.has()[layout.piece_of(request.index)]) {
    owner_.complain(from.socket.peer(), fmt::format("asks for block {}, which was not offered", request.index));
    return;
  }
  if (from.choked) return;
  const Piece& block = copy_.read(request.index);
  from.socket.send(block);
  if (copy_.missing() == 0) from.recent_bytes += block.size();
  uploaded_bytes_ += block.size();
  self_.record(self_.role() + "_uploads", block.size());
  owner_.note_upload(from.socket.peer());
}

// Downloading

void Peer::handle(const Have& have, Neighbour& from) {
  if (have.index < 0 || have.index >= std::ssize(holders_)) {
    owner_.complain(from.socket.peer(), fmt::format("offers piece {}, which does not exist", have.index));
    return;
  }
  note_piece(from, have.index);
  request_from(from);
}

void Peer::handle(const Choke& choke, Neighbour& from) {
  from.chokes_us = choke.choked;
  choke.choked ? drop_requests(from) : request_from(from);
}

void Peer::handle(const Piece& block, Neighbour& from) {
  using enum Copy::Outcome;
  const Layout& layout = copy_.layout();
  if (!layout.has_block(block.index)) {
    owner_.complain(from.socket.peer(), fmt::format("sends block {}, which does not exist", block.index));
    return;
  }
  // A request can outlive a choke, so a block that we do not await is no offence. But unless it can be checked
  // by itself, it must not disturb a piece that somebody else is sending.
  const int piece = layout.piece_of(block.index);
  const bool is_awaited = from.requested.contains(block.index);
  const Copy::Outcome outcome =
      is_awaited || !layout.splits_pieces() ? copy_.add(block, from.socket.peer()) : not_needed;
  if (outcome == wrong) {
    owner_.complain(from.socket.peer(), fmt::format("sends piece {}, which is corrupt", piece));
    return;
  }

  if (is_awaited && (outcome != not_needed || copy_.has()[piece])) {
    from.requested.erase(block.index);
    --requests_[piece];
    from.silent_seconds = 0;
    if (from.recent_blocks < 2 * max_pipeline_) ++from.recent_blocks;
  }
  from.recent_bytes += block.size();
  downloaded_bytes_ += block.size();
  if (outcome != not_needed) ++new_blocks_;
  self_.record("piece_was_new", outcome == not_needed ? 0 : 1);
  if (outcome == completes_piece) announce_piece(piece);
  request_from(from);
}

void Peer::note_piece(Neighbour& holder, int piece) {
  if (holder.has[piece]) return;
  holder.has[piece] = true;
  ++holders_[piece];
  if (!copy_.has()[piece] && holder.useful_pieces++ == 0) holder.socket.send(Interest{true});
}

void Peer::announce_piece(int piece) {
  for (auto& [address, neighbour] : neighbours_) {
    if (!neighbour.has[piece]) {
      neighbour.socket.send(Have{piece});  // The others have no use for the news.
    } else if (--neighbour.useful_pieces == 0) {
      neighbour.socket.send(Interest{false});
    }
  }
}

/// The pipeline holds about two seconds of the neighbour's rate.
void Peer::request_from(Neighbour& neighbour) {
  const std::size_t depth = std::clamp(neighbour.recent_blocks, min_pipeline, max_pipeline_);
  while (!neighbour.chokes_us && neighbour.requested.size() < depth) {
    const std::optional<int> block = choose_block(neighbour);
    if (!block) return;
    const int piece = copy_.layout().piece_of(*block);
    neighbour.next_block = *block < copy_.layout().last_block(piece) ? *block + 1 : 0;
    if (neighbour.requested.insert(*block).second) ++requests_[piece];
    neighbour.socket.send(Request{*block});
  }
}

std::optional<int> Peer::choose_block(const Neighbour& neighbour) {
  if (neighbour.next_block > 0) return neighbour.next_block;
  if (neighbour.useful_pieces == 0) return std::nullopt;
  const amphi::Address source = neighbour.socket.peer();
  for (const int piece : copy_.begun_by(source)) {
    if (requests_[piece] == 0 && neighbour.has[piece]) return copy_.next_block(piece, source);
  }
  std::optional<int> piece = rarest_piece(neighbour, 0);
  // The endgame: a slow or silent neighbour must not hold up the last pieces. Two cannot race for a piece of
  // several blocks, since those are written before they are checked.
  if (!piece && neighbour.requested.empty() && !copy_.layout().splits_pieces() && is_endgame())
    piece = rarest_piece(neighbour, 1);
  if (!piece) return std::nullopt;
  return copy_.layout().first_block(*piece);
}

bool Peer::is_endgame() const {
  for (std::size_t piece = 0; piece < requests_.size(); ++piece) {
    if (!copy_.has()[piece] && requests_[piece] == 0) return false;
  }
  return true;
}

/// Ties fall at random, or all would ask for the same piece and have nothing to trade.
std::optional<int> Peer::rarest_piece(const Neighbour& neighbour, int max_requests) {
  const Bitfield& has = copy_.has();
  const int pieces = static_cast<int>(has.size());
  std::vector<int> rarest;
  for (int piece = 0; piece < pieces; ++piece) {
    if (has[piece] || !neighbour.has[piece] || std::cmp_greater(requests_[piece], max_requests)) continue;
    if (!rarest.empty() && holders_[piece] < holders_[rarest.front()]) rarest.clear();
    if (rarest.empty() || holders_[piece] == holders_[rarest.front()]) rarest.push_back(piece);
  }
  if (rarest.empty()) return std::nullopt;
  return rarest[self_.random().below(rarest.size())];
}

void Peer::drop_requests(Neighbour& neighbour) {
  neighbour.next_block = 0;
  for (const int block : std::exchange(neighbour.requested, {})) --requests_[copy_.layout().piece_of(block)];
  for (auto& [address, other] : neighbours_) request_from(other);
}

void Peer::retry_requests() {
  for (auto& [address, neighbour] : neighbours_) {
    neighbour.requested.clear();
    neighbour.next_block = 0;
  }
  std::ranges::fill(requests_, 0);
  for (auto& [address, neighbour] : neighbours_) request_from(neighbour);
}

}  // namespace bittorrent
