// The exchange that begins a connection, in which each node proves that it has the run's key.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "transport-real/wire/frame.hpp"

namespace amphi::real {

/// What all nodes of a run have in common.
struct Credentials {
  std::string key;     ///< Secret.
  std::string roster;  ///< Whatever else they must agree on, such as the list of peers.
};

std::string random_bytes(std::size_t count);

/// One side of a handshake. Each proof covers fresh random bytes from both sides, so it cannot be replayed.
/// The dialler sends a hello; the other answers with its hello and proof; the dialler sends its proof. They
/// go through with that even if their hellos do not match, so that both learn why, and can trust the news.
class Handshake {
 public:
  static Handshake dial(const Credentials& credentials, NodeId self, NodeId peer);
  static Handshake accept(const Credentials& credentials, NodeId self);

  /// What to send now, which may be nothing.
  std::span<const std::byte> output() const { return output_; }
  /// How many bytes `feed` takes next. It is 0 once the peer has given its proof.
  std::size_t wanted() const;
  /// Throws Error, saying why the peer is refused.
  void feed(std::span<const std::byte> input);
  /// Why the peer's hello does not match, or empty. A dialler refuses the peer for it after its last output.
  std::string_view mismatch() const { return mismatch_; }
  /// Whether the peer has proved that it has the key, but has another roster.
  bool has_proved_other_roster() const;

  NodeId peer() const { return peer_; }
  detail::Layout peer_layout() const { return peer_layout_; }

 private:
  enum class Step : std::uint8_t { awaiting_hello, awaiting_proof, done };

  Handshake(const Credentials& credentials, NodeId self, NodeId peer, bool is_dialler)
      : credentials_(&credentials), self_(self), peer_(peer), is_dialler_(is_dialler) {}

  void write_hello();
  void read_hello(std::span<const std::byte> hello);
  std::vector<std::byte> proof_by(bool dialler) const;

  const Credentials* credentials_;
  NodeId self_;
  NodeId peer_;
  bool is_dialler_;
  Step step_ = Step::awaiting_hello;
  detail::Layout peer_layout_ = 0;
  std::string_view mismatch_;
  std::vector<std::byte> transcript_;  ///< The hellos so far, in the order in which they were sent.
  std::vector<std::byte> output_;
};

}  // namespace amphi::real
