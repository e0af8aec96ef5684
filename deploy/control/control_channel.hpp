// Messages between a launcher and a node. Each side opens with a line that gives its version and layout. A
// socket on one machine is private already. The standard streams of ssh, srun or another command need not be,
// so there the two go on with TLS, and repeat their lines inside it.
#pragma once

#include <amphi/message.hpp>

#include <map>

#include "deploy/control/tapped_stream.hpp"
#include "transport-real/io/channel.hpp"
#include "transport-real/io/tls_key_pair.hpp"

namespace amphi::deploy {

class ControlChannel final : public real::Channel {
 public:
  struct Encryption {
    const real::TlsKeyPair* own = nullptr;  ///< Null for no encryption.
    real::TlsSide side{};
    /// Is called before any message is read or written. It may throw Error to refuse the other side.
    std::function<void(const std::string& peer_fingerprint)> on_identified;
  };

  /// Takes over both descriptors.
  ControlChannel(real::Reactor& reactor, int input, int output, Encryption encryption,
                 std::function<void(const std::string& cause)> on_closed);

  void open();

  template <class M, class Handler>
  void on(Handler handler) {
    handlers_[detail::type_of<M>().id] = [handler](const real::Packet& packet) {
      handler(detail::decode<M>(packet));
    };
  }

  template <class M>
  void tell(const M& message) {
    send(detail::encode(message));
  }

  detail::Layout peer_layout() const { return layout_; }
  /// Ends with whatever has been read of the text that followed the messages of an encrypted channel.
  std::string last_bytes() const { return carrier_ != nullptr ? carrier_->last_bytes() : ""; }

 private:
  void greet(real::Stream& over);
  void read_greeting(real::Stream& from);
  void accept_greeting(std::string_view line);
  void start_tls();
  void received(real::PacketPtr packet) override;
  void closed(std::error_code error, const std::string& cause) override;

  std::optional<real::KeyPairTls> tls_;
  TappedStream* carrier_ = nullptr;  ///< What lies under the channel's stream, if that is encrypted.
  std::function<void(const std::string&)> on_identified_;
  std::function<void(const std::string&)> on_closed_;
  std::map<detail::TypeId, std::function<void(const real::Packet&)>> handlers_;
  std::string greeting_;
  std::string heard_;
  std::byte next_byte_{};
  detail::Layout layout_ = detail::native_layout;
};

}  // namespace amphi::deploy
