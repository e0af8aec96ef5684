// Which message each kind of receive takes, and what it leaves queued.
#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

struct Text {
  std::string text;
};
AMPHI_MESSAGE(Text, text);

AMPHI_SUITE(Receive, "sim", "check", "run");

TEST_P(Receive, MessagesBetweenTwoAgentsKeepTheirOrderWhateverTheirSize) {
  app.role("sender", [](Agent& self) {
    for (int n = 0; n < 200; ++n) to(self, "receiver").send(Bulk{n, n % 50 == 0 ? 2'000'000 : 10});
  });
  app.role("receiver", [](Agent& self) {
    for (int n = 0; n < 200; ++n) self.expect(self.receive<Bulk>().message.n == n);
    self.expect(!self.receive<Bulk>(20ms), "a message came twice");
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(report.messages, 200);
}

TEST_P(Receive, OtherMessagesStayQueuedInOrder) {
  app.role("sender", [](Agent& self) {
    for (int n = 0; n < 100; ++n) to(self, "receiver").send(Note{n});
    to(self, "receiver").send(Other{-1});
  });
  app.role("receiver", [](Agent& self) {
    self.receive<Other>();
    self.expect(self.receive_if<Note>([](const Note& note) { return note.n > 70; }).message.n == 71);
    for (int n = 0; n < 100; ++n) {
      if (n != 71) self.record("in order", self.receive<Note>(0s).value().message.n == n ? 1 : 0);
    }
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("in order"), 99);
}

TEST_P(Receive, SeveralTypesComeAsAVariantAndARequestAmongThemIsAnswered) {
  app.role("sender", [](Agent& self) {
    to(self, "receiver").send(Note{1});
    self.record("answer", to(self, "receiver").call(Question{2}).n);
  });
  app.role("receiver", [](Agent& self) {
    const auto first = self.receive<Question, Note>();
    self.expect(std::get<Note>(first.message).n == 1);
    thrown_by<Error>(self, [&] { first.reply(Answer{0}); });
    const auto second = self.receive<Question, Note>(10s);
    second->reply(Answer{std::get<Question>(second->message).n + 1});
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answer"), 3);
}

TEST_P(Receive, ASocketTakesFromItsPeerOnly) {
  app.role("sender", [](Agent& self) { to(self, "receiver").send(Note{self.rank()}); }, 50);
  app.role("receiver", [](Agent& self) {
    self.sleep(50ms);
    for (int rank = 49; rank >= 0; --rank)
      self.record("right", to(self, "sender", rank).receive<Note>().message.n == rank ? 1 : 0);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("right"), 50);
}

TEST_P(Receive, APredicateMayUseTheAgentsLocals) {
  app.role("sender", [](Agent& self) {
    for (int n = 0; n < 3; ++n) {
      self.sleep(2ms);
      to(self, "receiver").send(Note{n});
    }
  });
  app.role("receiver", [](Agent& self) {
    const int wanted = 2;
    self.record("got", self.receive_if<Note>([&](const Note& note) { return note.n == wanted; }).message.n);
    self.expect(!self.receive_if<Note>([](const Note& note) { return note.n > 2; }, 5ms));
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("got"), 2);
}

TEST_P(Receive, ATimeoutOfZeroPollsAndALongerOneTakesItsTime) {
  app.role("agent", [](Agent& self) {
    self.expect(!self.receive<Note>(0s));
    const Duration start = self.now();
    self.expect(!self.receive<Note>(30ms));
    self.record("waited", self.now() - start);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_GE(sum("waited"), 0.03);
}

TEST_P(Receive, ALoopThatPollsGetsItsMessage) {
  app.role("sender", [](Agent& self) {
    self.sleep(10ms);
    self.sleep(10ms);
    to(self, "poller").send(Note{5});
  });
  app.role("poller", [](Agent& self) {
    std::optional<Received<Note>> note;
    while (!note) note = self.receive<Note>(0s);
    self.record("got", note->message.n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("got"), 5);
}

TEST_P(Receive, APollerGetsWhatComesAfterMuchThatItLeavesUnread) {
  app.role("sender", [](Agent& self) {
    for (int n = 0; n < 80; ++n) to(self, "poller").send(Text{std::string(1 << 20, 'x')});
    to(self, "poller").send(Note{5});
  });
  app.role("poller", [](Agent& self) {
    while (!self.receive<Note>(0s)) self.sleep(5ms);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(report.messages, 81);
}

TEST_P(Receive, AnyKComeSortedBySenderAndATimeoutTakesNone) {
  app.role("voter", [](Agent& self) { to(self, "counter").send(Note{self.rank()}); }, 4);
  app.role("counter", [](Agent& self) {
    self.expect(!self.receive_any<Note>(5, 50ms));
    const auto odd = self.receive_any_if<Note>(2, [](const Note& note) { return note.n % 2 == 1; });
    const auto rest = self.receive_any<Note>(2);
    self.record("digits",
                1000 * odd[0].message.n + 100 * odd[1].message.n + 10 * rest[0].message.n + rest[1].message.n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("digits"), 1302);
}

TEST_P(Receive, SendDoesNotWaitForTheReceiverAndOutlivesTheSender) {
  app.role("sender", [](Agent& self) {
    for (int n = 0; n < 10; ++n) to(self, "receiver").send(Bulk{n, 1e6});
    self.record("sent by", self.now());
  });
  app.role("receiver", [](Agent& self) {
    self.sleep(200ms);
    for (int n = 0; n < 10; ++n) self.record("received", self.receive<Bulk>().message.n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_LE(sum("sent by"), is("run") ? 0.2 : 0) << "in run, sending takes real time";
  EXPECT_EQ(sum("received"), 45);
}

TEST_P(Receive, TwoAgentsThatFloodEachOtherDoNotDeadlock) {
  app.role(
      "peer",
      [](Agent& self) {
        for (int n = 0; n < 40; ++n) to(self, "peer", 1 - self.rank()).send(Bulk{n, 4 << 20});
        self.record("sent by", self.now());
        for (int n = 0; n < 40; ++n) self.expect(self.receive<Bulk>().message.n == n);
      },
      2);
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(report.messages, 80);
  EXPECT_EQ(sum("sent by") > 0, !is("check")) << "160 MiB are past the amount at which send waits";
}

}  // namespace
}  // namespace amphi::test
