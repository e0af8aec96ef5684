// Open nodes that talk to each other. They share an address book here, so tests/system has what depends on
// that.
#include "tests/open/store.hpp"

namespace amphi::test {
namespace {

TEST_F(OpenNodes, AreReachedByPortByAddressAndByItsText) {
  const Node a = start(0, {"--public"});
  const Node b = start(1, {"--public"});
  b.send(Put{"k", "b's"});
  const std::vector<Address> of_b = b.call(WhoAreYou{}).all;
  EXPECT_EQ(of_b[0], b.address());
  EXPECT_EQ(to_string(of_b[1]), place(1));
  EXPECT_THAT(to_string(b.address()), testing::MatchesRegex("[0-9a-f]{16}@" + place(1)));
  const std::array answers = {"b's", "b's", "child's k"};
  for (std::size_t i = 0; i < answers.size(); ++i) {
    EXPECT_EQ(a.call(GetAt{"k", of_b[i]}).text, answers.at(i));
    EXPECT_EQ(a.call(GetAt{.key = "k", .text = to_string(of_b[i])}).text, answers.at(i));
  }
}

TEST_F(OpenNodes, OneThatListensNowhereIsReachedByItsAddress) {
  const Node a = start(0);
  const Node b = start_with({"0"});
  b.send(Put{"k", "v"});
  EXPECT_EQ(a.call(GetAt{"k", b.address()}).text, "v");
}

TEST_F(OpenNodes, OutboundOnlyIsReachedOnlyOverItsOwnConnection) {
  const Node a = start(0, {"--stall", "300ms"});
  const Node hidden = start(1, {"--outbound-only"});
  hidden.send(Put{"k", "v"});
  EXPECT_EQ(a.call(GetAt{"k", hidden.address()}).text, "unreachable");
  EXPECT_EQ(a.call(GetAt{.key = "k", .text = place(1)}).text, "unreachable");
  EXPECT_EQ(hidden.call(GetAt{.key = "k", .text = place(0)}).text, "");
  std::this_thread::sleep_for(700ms);  // Being idle does not end it.
  EXPECT_EQ(a.call(GetAt{"k", hidden.address()}).text, "v");
}

TEST_F(OpenNodes, AddressLastsOnlyWithStorageAndThenAlsoOnAnotherPort) {
  const Words storage = {"--storage", scratch.path("b")};
  const Address first = start(0, storage).address();
  const Node again = start(1, storage);
  EXPECT_EQ(again.address(), first);
  EXPECT_THAT(what_is_thrown<InputError>([&] { start(0, storage); }), testing::HasSubstr("another node"));
  EXPECT_EQ(std::filesystem::status(scratch.path("b/store-0.key")).permissions(),
            std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);

  const Address gone = start(2).address();
  const Node successor = start(2);
  EXPECT_NE(successor.address(), gone);
  EXPECT_EQ(again.call(GetAt{"k", gone}).text, "unreachable");
}

TEST_F(OpenNodes, DamagedOrLaterKeyFileIsRefusedAndKept) {
  for (const auto& [text, cause] : {std::pair{"half a key", "holds no Ed25519 private key"},
                                    {"Amphi node key, format 2\n", "use a later release"}}) {
    scratch.write("b/store-0.key", text);
    EXPECT_THAT(what_is_thrown<InputError>([&] { start(0, {"--storage", scratch.path("b")}); }),
                testing::HasSubstr(cause));
    EXPECT_EQ(scratch.read("b/store-0.key"), text);
  }
}

TEST_F(OpenNodes, IdleConnectionIsClosedWithoutALossAndOpenedAgain) {
  const Node a = start(0, {"--stall", "500ms"});
  const Node b = start(1, {"--stall", "500ms"});
  b.send(Put{"k", "v"});
  const std::ptrdiff_t before = open_descriptors();
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(a.call(GetAt{.key = "k", .text = place(1)}).text, "v");
    EXPECT_TRUE(eventually([&] { return open_descriptors() <= before; }));
  }
}

TEST_F(OpenNodes, CrashIsToldOnceByTheNameThatWasDialledEvenAfterASilence) {
  const Node a = start_with({port(0), "true"}, {"--stall", "300ms"});
  const Node b = start(1, {"--until", "1.5s", "--stall", "300ms"});
  for (int call = 0; call < 2; ++call) EXPECT_EQ(a.call(GetAt{.key = "k", .text = place(1)}).text, "");
  EXPECT_TRUE(eventually([&] { return !a.call(Get{"lost"}).text.empty(); }));
  EXPECT_EQ(a.call(Get{"lost"}).text, place(1) + ' ');
}

TEST_F(OpenNodes, OneThatStopsIsNoLoss) {
  const Node a = start_with({port(0), "true"});
  Node b = start(1);
  EXPECT_EQ(a.call(GetAt{"k", b.address()}).text, "");
  b.stop();
  EXPECT_EQ(a.call(Get{"lost"}).text, "");
  EXPECT_EQ(a.call(GetAt{"k", b.address()}).text, "unreachable");
}

TEST_F(OpenNodes, PortIsAwaitedByConnectAndByReceiveUnderAnyOfItsNames) {
  App app("pair");
  app.role("asker", [&](Agent& self) {
    self.listen(std::stoi(port(0)));
    const Socket own = self.connect("localhost:" + port(0));
    own.send(Text{"to myself"});
    self.expect(own.receive<Text>().message.text == "to myself");
    const Socket other = self.connect(place(1), 20s);
    other.send(Get{"k"});
    self.expect(other.receive<Text>().message.text.empty());
    self.record("done", 1);
  });
  Node asker = app.start({"agent", "asker", "--open", "--quiet"});
  const Node other = start(1);
  EXPECT_THROW(asker.call(Hang{}), Unreachable);
  const Report report = asker.stop();
  EXPECT_EQ(report.failure, "");
  EXPECT_TRUE(report.metrics.contains("done"));
}

TEST_F(OpenNodes, ListedAgentServesItsListAndOthersAtOnePort) {
  const std::string peers = scratch.write("peers", "store " + place(0) + "\nstore " + place(1));
  const std::string key = key_file("key");
  const Words listed = {"--peers", peers, "--key-file", key};
  const Node open = start_with({port(0), "--rank", "0"}, listed);
  const Node closed =
      store_app().start({"agent", "store", "0", "--rank", "1", "--peers", peers, "--key-file", key, "--quiet"});
  const Node stranger = start(2, {"--key-file", key});
  Client(place(0), {.key_file = key}).send(Put{"k", "v"});
  stranger.send(Put{"k", "stranger's"});

  EXPECT_EQ(closed.call(GetAt{"k", open.address()}).text, "v");
  EXPECT_EQ(open.call(GetAt{"k", closed.address()}).text, "");
  EXPECT_EQ(stranger.call(GetAt{"k", open.address()}).text, "v");
  EXPECT_EQ(open.call(GetAt{.key = "k", .text = place(2)}).text, "stranger's");
}

}  // namespace
}  // namespace amphi::test
