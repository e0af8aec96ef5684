// The exchange that begins a connection, in which each node proves that it has the run's key.
#pragma once

#include <string>
#include <vector>

#include "transport-real/wire/hello.hpp"

namespace amphi::real {

/// What all nodes of a run have in common.
struct Credentials {
  std::string key;     ///< Secret.
  std::string roster;  ///< Whatever else they must agree on, such as the list of peers.
};

/// One side of a handshake. Each proof covers fresh random bytes from both sides, so it cannot be replayed.
/// The dialler sends a hello; the other answers with its hello and proof; the dialler sends its proof. They
/// go through with that even if their hellos do not match, so that both learn why, and can trust the news.
class Handshake final : public Greeting {
 public:
  /// `incarnation` tells this process from the earlier ones that were the same node.
  static Handshake dial(const Credentials& credentials, NodeId self, NodeId peer,
                        std::uint64_t incarnation = 0);
  static Handshake accept(const Credentials& credentials, NodeId self, std::uint64_t incarnation = 0);

  Bytes output() const override { return output_; }
  std::size_t wanted() const override;
  void feed(Bytes input) override;
  std::string_view mismatch() const override { return mismatch_; }
  /// Whether the peer has proved that it has the key, but has another roster.
  bool has_proved_other_roster() const;

  NodeId peer() const { return peer_; }
  detail::Layout peer_layout() const override { return peer_layout_; }
  /// It is 0 if the peer is of the first release.
  std::uint64_t peer_incarnation() const { return peer_incarnation_; }

 private:
  enum class Step : std::uint8_t { awaiting_hello, awaiting_proof, done };

  Handshake(const Credentials& credentials, NodeId self, NodeId peer, bool is_dialler,
            std::uint64_t incarnation)
      : credentials_(&credentials),
        self_(self),
        peer_(peer),
        is_dialler_(is_dialler),
        incarnation_(incarnation) {}

  void write_hello();
  void read_hello(Bytes hello);
  std::vector<std::byte> proof_by(bool dialler) const;

  const Credentials* credentials_;
  NodeId self_;
  NodeId peer_;
  bool is_dialler_;
  std::uint64_t incarnation_;
  std::uint64_t peer_incarnation_ = 0;
  Step step_ = Step::awaiting_hello;
  detail::Layout peer_layout_ = 0;
  std::string_view mismatch_;
  std::vector<std::byte> transcript_;  ///< The hellos so far, in the order in which they were sent.
  std::vector<std::byte> output_;
};

}  // namespace amphi::real
