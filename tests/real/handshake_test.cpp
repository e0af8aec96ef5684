// What the two sides of a handshake send, and whom they refuse.
#include "transport-real/wire/handshake.hpp"

#include <gtest/gtest.h>
#include <openssl/hmac.h>

#include "tests/real/packets.hpp"

namespace amphi::real {
namespace {

using namespace std::string_literals;

class Handshakes : public testing::Test {
 protected:
  /// Returns the dialler's hello, the other side's hello and proof, and the dialler's proof.
  Lines exchange() {
    Lines sent{text_of(dialler.output())};
    acceptor.feed(bytes_of(sent[0]));
    sent.push_back(text_of(acceptor.output()));
    dialler.feed(bytes_of(sent[1]).first(64));
    dialler.feed(bytes_of(sent[1]).subspan(64));
    sent.push_back(text_of(dialler.output()));
    acceptor.feed(bytes_of(sent[2]));
    return sent;
  }

  std::string refusal() {
    return refusal_of([this] { exchange(); });
  }

  std::string refusal_of_hello_with(std::size_t offset, char byte) {
    std::string hello = text_of(dialler.output());
    hello[offset] = byte;
    return refusal_of([&] { acceptor.feed(bytes_of(hello)); });
  }

  Credentials of_dialler{"key", ""};
  Credentials of_acceptor{"key", ""};
  Handshake dialler = Handshake::dial(of_dialler, 3, 5);
  Handshake acceptor = Handshake::accept(of_acceptor, 5);
};

std::string hmac_sha256(std::string_view key, const std::string& text) {
  std::string digest(32, 0);
  HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()),
       reinterpret_cast<const unsigned char*>(text.data()), text.size(),
       reinterpret_cast<unsigned char*>(digest.data()), nullptr);
  return digest;
}

TEST_F(Handshakes, SidesWithOneKeyLearnWhoTheOtherIs) {
  EXPECT_EQ(acceptor.wanted(), 64);
  EXPECT_TRUE(acceptor.output().empty());
  exchange();
  EXPECT_EQ(dialler.wanted(), 0);
  EXPECT_EQ(acceptor.wanted(), 0);
  EXPECT_EQ(dialler.peer(), 5);
  EXPECT_EQ(acceptor.peer(), 3);
  EXPECT_EQ(dialler.peer_layout(), detail::native_layout);
  EXPECT_TRUE(acceptor.output().empty());
}

TEST_F(Handshakes, HellosAndProofsHaveTheDocumentedBytes) {
  const Lines sent = exchange();
  const std::string start = "AMPH\1\0"s + static_cast<char>(detail::native_layout) + '\0';
  const std::string digest_of_no_peers = "e3b0c44298fc1c14";
  EXPECT_EQ(sent[0].substr(0, 32), start + "\3\0\0\0\5\0\0\0"s + digest_of_no_peers);
  EXPECT_EQ(sent[1].substr(0, 32), start + "\5\0\0\0\3\0\0\0"s + digest_of_no_peers);
  const std::string hellos = sent[0] + sent[1].substr(0, 64);
  EXPECT_EQ(sent[1].substr(64), hmac_sha256("key", hellos + "A"));
  EXPECT_EQ(sent[2], hmac_sha256("key", hellos + "D"));
}

TEST_F(Handshakes, WrongKeyIsRefused) {
  of_acceptor.key = "other";
  EXPECT_EQ(refusal(), "it does not have this run's key");
}

TEST_F(Handshakes, OtherRosterIsRefused) {
  of_acceptor.roster = "other";
  EXPECT_EQ(refusal(), "it belongs to another run, or has another list of peers");
}

TEST_F(Handshakes, OtherNodeThanWasDialledIsRefused) {
  acceptor = Handshake::accept(of_acceptor, 6);
  EXPECT_EQ(refusal(), "it is another agent than is listed at that address");
}

TEST_F(Handshakes, OtherProtocolIsRefused) {
  EXPECT_EQ(refusal_of_hello_with(0, 'G'), "it does not speak Amphi; it is another program");
  EXPECT_EQ(refusal_of_hello_with(0, 22), "it uses TLS: only one side has --tls");
}

TEST_F(Handshakes, OtherVersionIsRefused) {
  EXPECT_EQ(refusal_of_hello_with(4, 3), "it speaks version 3 of the wire protocol, and this program 1");
}

TEST_F(Handshakes, PeerThatAlsoSpeaksLaterVersionsIsAnswered) {
  EXPECT_EQ(refusal_of_hello_with(7, 3), "nothing is refused");
  EXPECT_EQ(acceptor.output().size(), 96);
}

TEST_F(Handshakes, ReplayOfEitherSideIsRefused) {
  const Lines sent = exchange();
  acceptor = Handshake::accept(of_acceptor, 5);
  acceptor.feed(bytes_of(sent[0]));
  EXPECT_EQ(refusal_of([&] { acceptor.feed(bytes_of(sent[2])); }), "it does not have this run's key");
  dialler = Handshake::dial(of_dialler, 3, 5);
  dialler.feed(bytes_of(sent[1]).first(64));
  EXPECT_EQ(refusal_of([&] { dialler.feed(bytes_of(sent[1]).subspan(64)); }),
            "it does not have this run's key");
}

TEST_F(Handshakes, ProofSentBackToItsMakerIsRefused) {
  acceptor.feed(dialler.output());
  const std::string proof = text_of(acceptor.output().subspan(64));
  EXPECT_EQ(refusal_of([&] { acceptor.feed(bytes_of(proof)); }), "it does not have this run's key");
}

}  // namespace
}  // namespace amphi::real
