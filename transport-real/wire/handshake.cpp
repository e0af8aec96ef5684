// The bytes of a hello and of a proof. A proof is an HMAC (RFC 2104) with SHA-256 (RFC 6234).
#include "transport-real/wire/handshake.hpp"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>

#include <cstring>

#include "core/support/inputs.hpp"

namespace amphi::real {
namespace {

constexpr std::string_view hello_magic = "AMPH";
constexpr std::size_t hello_bytes = 64;
constexpr std::size_t proof_bytes = 32;
constexpr std::size_t roster_bytes = 16;
constexpr std::size_t nonce_bytes = 32;
constexpr std::string_view other_roster = "it belongs to another run, or has another list of peers";

}  // namespace

std::string random_bytes(std::size_t count) {
  std::string bytes(count, 0);
  if (RAND_bytes(reinterpret_cast<unsigned char*>(bytes.data()), static_cast<int>(count)) != 1) {
    throw std::system_error(std::make_error_code(std::errc::io_error), "cannot get random numbers");
  }
  return bytes;
}

Handshake Handshake::dial(const Credentials& credentials, NodeId self, NodeId peer) {
  Handshake handshake(credentials, self, peer, true);
  handshake.write_hello();
  return handshake;
}

Handshake Handshake::accept(const Credentials& credentials, NodeId self) {
  return {credentials, self, 0, false};
}

std::size_t Handshake::wanted() const {
  if (step_ == Step::done) return 0;
  return step_ == Step::awaiting_hello ? hello_bytes : proof_bytes;
}

void Handshake::write_hello() {
  output_.assign(hello_bytes, {});
  std::byte* hello = output_.data();
  std::memcpy(hello, hello_magic.data(), hello_magic.size());
  put_number(hello + 4, wire_version);
  put_number(hello + 6, detail::native_layout);
  put_number(hello + 8, self_);
  put_number(hello + 12, peer_);
  std::memcpy(hello + 16, detail::sha256(credentials_->roster).data(), roster_bytes);
  std::memcpy(hello + 32, random_bytes(nonce_bytes).data(), nonce_bytes);
  transcript_.insert(transcript_.end(), output_.begin(), output_.end());
}

void Handshake::read_hello(std::span<const std::byte> hello) {
  if (std::memcmp(hello.data(), hello_magic.data(), hello_magic.size()) != 0) {
    throw Error("it does not speak Amphi, or only one side has --tls");
  }
  if (const auto version = get_number<std::uint16_t>(&hello[4]); version != wire_version) {
    throw Error(
        fmt::format("it speaks version {} of the wire protocol, and this program {}", version, wire_version));
  }
  const auto from = get_number<NodeId>(&hello[8]);
  if (std::memcmp(&hello[16], detail::sha256(credentials_->roster).data(), roster_bytes) != 0) {
    mismatch_ = other_roster;
  } else if (get_number<NodeId>(&hello[12]) != self_ || from == self_ || (is_dialler_ && from != peer_)) {
    mismatch_ = "it is another agent than is listed at that address";
  }
  if (!is_dialler_) peer_ = from;
  peer_layout_ = get_number<detail::Layout>(&hello[6]);
  transcript_.insert(transcript_.end(), hello.begin(), hello.end());
}

std::vector<std::byte> Handshake::proof_by(bool dialler) const {
  std::vector<std::byte> text = transcript_;
  text.push_back(static_cast<std::byte>(dialler ? 'D' : 'A'));
  std::vector<std::byte> proof(proof_bytes);
  const std::string& key = credentials_->key;
  if (HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()),
           reinterpret_cast<const unsigned char*>(text.data()), text.size(),
           reinterpret_cast<unsigned char*>(proof.data()), nullptr) == nullptr) {
    throw Error("HMAC-SHA256 is not available");
  }
  return proof;
}

void Handshake::feed(std::span<const std::byte> input) {
  output_.clear();
  if (step_ == Step::awaiting_hello) {
    read_hello(input);
    step_ = Step::awaiting_proof;
    if (is_dialler_) return;
    write_hello();
    const std::vector<std::byte> proof = proof_by(false);
    output_.insert(output_.end(), proof.begin(), proof.end());
    return;
  }
  if (CRYPTO_memcmp(input.data(), proof_by(!is_dialler_).data(), proof_bytes) != 0)
    throw Error("it does not have this run's key");
  step_ = Step::done;
  if (is_dialler_) {
    output_ = proof_by(true);
  } else if (!mismatch_.empty()) {
    throw Error(std::string(mismatch_));
  }
}

bool Handshake::has_proved_other_roster() const { return step_ == Step::done && mismatch_ == other_roster; }

}  // namespace amphi::real
