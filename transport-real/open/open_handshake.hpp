// The exchange that begins a connection of version 2, in which each side proves its address.
#pragma once

#include "transport-real/io/tls.hpp"
#include "transport-real/open/identity.hpp"
#include "transport-real/wire/hello.hpp"

namespace amphi::real {

/// What a process brings to each of its open connections.
struct OpenCredentials {
  OpenIdentity identity;
  std::shared_ptr<const Tls> tls;  ///< Null if the network has neither a key nor --public.
  bool is_public = false;
  std::string roster;  ///< The list of peers, if this process is on one.
  std::uint64_t incarnation = random_number();
};

/// What a side says of itself.
struct Introduction {
  AddressRecord record;
  std::uint64_t listener = 0;  ///< The serial of the agent that listens at the port which was dialled.
};
AMPHI_FIELDS(Introduction, record, listener);

/// The dialler sends a hello; the other answers with its hello and its signed introduction; the dialler sends
/// its own. Each signature covers both hellos and the channel binding, so it is of no use on another
/// connection.
class OpenHandshake final : public Greeting {
 public:
  /// What is known once the stream is open.
  struct Circumstances {
    bool is_dialler = false;
    std::string channel_binding;
    Address expected;            ///< The node that a dialler must find, or nobody if it has dialled a port.
    std::uint64_t listener = 0;  ///< As in Introduction.
    bool is_stopping = false;
  };

  OpenHandshake(const OpenCredentials& credentials, Circumstances circumstances);

  Bytes output() const override { return output_; }
  std::size_t wanted() const override { return wanted_; }
  void feed(Bytes input) override;
  detail::Layout peer_layout() const override { return layout_in(peer_hello_); }

  bool is_peer_stopping() const;
  /// These two hold once nothing more is wanted.
  const Introduction& peer() const { return peer_; }
  std::uint64_t peer_incarnation() const { return incarnation_in(peer_hello_); }

 private:
  void read_hello(Bytes hello);
  void read_introduction(Bytes input);
  void write_introduction();
  std::string signed_text(bool by_dialler, Bytes introduction) const;

  const OpenCredentials& credentials_;
  Circumstances circumstances_;
  PacketPtr own_introduction_;
  std::vector<std::byte> own_hello_;
  std::vector<std::byte> peer_hello_;
  Introduction peer_;
  std::vector<std::byte> output_;
  std::size_t wanted_ = hello_bytes;
};

}  // namespace amphi::real
