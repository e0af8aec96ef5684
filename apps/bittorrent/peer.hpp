// A BitTorrent peer, which trades pieces for as long as its agent runs handlers.
#pragma once

#include "bittorrent/choker.hpp"
#include "bittorrent/copy.hpp"

namespace bittorrent {

class Peer {
 public:
  /// Decides whom the peer deals with.
  class Owner {
   public:
    virtual ~Owner() = default;
    /// Whether somebody who greets us may become a neighbour.
    virtual bool admit(amphi::Address /*address*/) { return true; }
    /// Somebody has broken the protocol. This and `note_upload` may make the peer forget them.
    virtual void complain(amphi::Address address, const std::string& offence) = 0;
    virtual void note_upload(amphi::Address /*address*/) {}
  };

  /// One block is on its way while the request for the next travels.
  static constexpr std::uint8_t min_pipeline = 2;

  /// A fast neighbour is asked for up to `max_pipeline` blocks at a time.
  Peer(amphi::Agent& self, Copy& copy, Owner& owner, std::uint8_t max_pipeline);

  /// Makes it a neighbour, unless it is one.
  void connect(amphi::Address address);
  void forget(amphi::Address address);
  /// Gives up waiting for what was asked, and asks again.
  void retry_requests();
  /// Keeps each neighbour's `recent_blocks` and `silent_seconds`.
  void count_second();

  const Neighbours& neighbours() const { return neighbours_; }
  double downloaded_bytes() const { return downloaded_bytes_; }
  /// Those blocks that it did not have before.
  std::uint64_t new_blocks() const { return new_blocks_; }
  double uploaded_bytes() const { return uploaded_bytes_; }

 private:
  template <class Message>
  void listen_for();
  Neighbour& greet(amphi::Address address, bool is_answer);

  void handle(const Have& have, Neighbour& from);
  void handle(const Interest& interest, Neighbour& from);
  void handle(const Choke& choke, Neighbour& from);
  void handle(const Request& request, Neighbour& from);
  void handle(const Piece& block, Neighbour& from);
  void shake_hands(const Handshake& handshake, amphi::Address from);

  void note_piece(Neighbour& holder, int piece);
  void announce_piece(int piece);
  void request_from(Neighbour& neighbour);
  std::optional<int> choose_block(const Neighbour& neighbour);
  std::optional<int> rarest_piece(const Neighbour& neighbour, int max_requests);
  bool is_endgame() const;
  void drop_requests(Neighbour& neighbour);

  amphi::Agent& self_;
  Copy& copy_;
  Owner& owner_;
  std::uint8_t max_pipeline_;
  std::vector<int> holders_;            ///< How many neighbours have each piece.
  std::vector<std::uint8_t> requests_;  ///< How many requests for its blocks are open.
  Neighbours neighbours_;
  Choker choker_;
  double downloaded_bytes_ = 0;
  double uploaded_bytes_ = 0;
  std::uint64_t new_blocks_ = 0;
};

}  // namespace bittorrent
