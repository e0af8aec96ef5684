// TLS 1.3 (RFC 8446) over another stream, between two ends that share no secret yet. Each proves that it holds
// a key pair, and is known by that pair's fingerprint, as in RFC 8122. No authority or date plays a part.
#pragma once

#include "transport-real/io/stream.hpp"

struct ssl_st;
struct ssl_ctx_st;

namespace amphi::real {

/// Its private half never leaves this process's memory.
class KeyPair {
 public:
  /// Makes a new one. Throws std::system_error.
  KeyPair();

  /// The SHA-256 of the public half, in hexadecimal digits. It is no secret.
  const std::string& fingerprint() const { return fingerprint_; }

 private:
  friend class KeyPairTlsStream;

  std::shared_ptr<ssl_ctx_st> context_;
  std::string fingerprint_;
};

/// It opens with any key pair at the other end. So its owner must judge `peer_fingerprint` before it tells that
/// end a secret, or believes it. Bytes that are not the other end's records fail it with `bad_message`.
class KeyPairTlsStream final : public Stream {
 public:
  enum class Side : std::uint8_t { client, server };

  /// `carrier` is open already.
  KeyPairTlsStream(Reactor& reactor, std::unique_ptr<Stream> carrier, const KeyPair& own, Side side);

  void open(Handler handler) override;
  void read_some(std::span<std::byte> into, Handler handler) override;
  void write_all(std::span<const std::span<const std::byte>> parts, Handler handler) override;
  void close() override { carrier_->close(); }
  std::string name() const override { return carrier_->name(); }

  /// For what is said before `open`.
  Stream& carrier() { return *carrier_; }
  /// Call this once the stream is open.
  std::string peer_fingerprint() const;
  /// The last bytes from the carrier, as they came. They include all that followed the last good record.
  const std::string& last_bytes() const { return last_bytes_; }

 private:
  void send_records(Handler handler);
  void receive_records(Handler handler, std::function<void(Handler)> retry);
  void finish(Handler handler, bool has_succeeded, std::size_t bytes);

  Reactor& reactor_;
  std::unique_ptr<Stream> carrier_;
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> session_;
  std::vector<std::byte> incoming_;
  std::vector<std::byte> outgoing_;
  std::string last_bytes_;
};

}  // namespace amphi::real
