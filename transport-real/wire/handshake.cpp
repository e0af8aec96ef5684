// The steps of the handshake, and the bytes of a proof. A proof is an HMAC (RFC 2104) with SHA-256 (RFC 6234).
#include "transport-real/wire/handshake.hpp"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>

namespace amphi::real {
namespace {

constexpr std::size_t proof_bytes = 32;
constexpr std::string_view other_roster = "it belongs to another run, or has another list of peers";

}  // namespace

Handshake Handshake::dial(const Credentials& credentials, NodeId self, NodeId peer, std::uint64_t incarnation) {
  Handshake handshake(credentials, self, peer, true, incarnation);
  handshake.write_hello();
  return handshake;
}

Handshake Handshake::accept(const Credentials& credentials, NodeId self, std::uint64_t incarnation) {
  return {credentials, self, 0, false, incarnation};
}

std::size_t Handshake::wanted() const {
  if (step_ == Step::done) return 0;
  return step_ == Step::awaiting_hello ? hello_bytes : proof_bytes;
}

void Handshake::write_hello() {
  output_ = make_hello(listed_version, credentials_->roster, incarnation_);
  put_number(&output_[8], self_);
  put_number(&output_[12], peer_);
  transcript_.insert(transcript_.end(), output_.begin(), output_.end());
}

void Handshake::read_hello(Bytes hello) {
  require_version(hello, listed_version);
  const auto from = get_number<NodeId>(&hello[8]);
  if (!has_roster(hello, credentials_->roster)) {
    mismatch_ = other_roster;
  } else if (get_number<NodeId>(&hello[12]) != self_ || from == self_ || (is_dialler_ && from != peer_)) {
    mismatch_ = "it is another agent than is listed at that address";
  }
  if (!is_dialler_) peer_ = from;
  peer_layout_ = layout_in(hello);
  peer_incarnation_ = incarnation_in(hello);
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

void Handshake::feed(Bytes input) {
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
