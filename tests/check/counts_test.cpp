// Exact numbers of executions.
#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

class Counts : public Scenario {
 public:
  void add_senders(int senders, int messages = 1) {
    app.role(
        "sender",
        [messages](Agent& self) {
          for (int n = 0; n < messages; ++n) to(self, "receiver").send(Note{self.rank()});
        },
        senders);
  }

  void add_receiver(int receives, Duration timeout = forever) {
    app.role("receiver", [=](Agent& self) {
      for (int n = 0; n < receives; ++n) self.receive<Note>(timeout);
    });
  }

  /// -1 unless the check passed and was exhaustive.
  std::int64_t executions(Words words = {}) {
    words.insert(words.begin(), "check");
    return passes(words) && report.coverage == Coverage::exhaustive
               ? static_cast<std::int64_t>(report.executions)
               : -1;
  }
};

TEST_F(Counts, NSendersAndOneReceiveMakeN) {
  add_senders(5);
  add_receiver(1);
  EXPECT_EQ(executions(), 5);
}

TEST_F(Counts, NSendersAndNReceivesMakeNFactorial) {
  add_senders(6);
  add_receiver(6);
  EXPECT_EQ(executions(), 720);
  EXPECT_EQ(executions({"--strategy", "dfs"}), 720);
}

TEST_F(Counts, NSendersOfKMessagesMakeAMultinomial) {
  add_senders(3, 3);
  add_receiver(9);
  EXPECT_EQ(executions(), 1680);
}

TEST_F(Counts, ReceivesThatEachSelectASenderMakeOne) {
  add_senders(6);
  app.role("receiver", [](Agent& self) {
    for (int rank = 5; rank >= 3; --rank) to(self, "sender", rank).receive<Note>();
    for (int rank = 0; rank < 3; ++rank)
      self.receive_if<Note>([&](const Note& note) { return note.n == rank; });
  });
  EXPECT_EQ(executions(), 1);
}

TEST_F(Counts, IndependentPairsMakeOneWhereDfsInterleavesThem) {
  app.role("server", increment_server, 3);
  app.role("client", [](Agent& self) { to(self, "server", self.rank()).call(Question{}); }, 3);
  EXPECT_EQ(executions({"--agent", "server:40", "--agent", "client:40"}), 1);
  EXPECT_EQ(executions({"--strategy", "dfs"}), 90);  // 6! / 2^3
}

TEST_F(Counts, TwoPhaseCommitMakesTwoToTheNTimesNFactorial) {
  app.role("coordinator", [](Agent& self) {
    const std::span voters = self.peers("voter");
    for (const Address voter : voters) self.connect(voter).send(Other{});
    int yes = 0;
    for (std::size_t left = voters.size(); left > 0; --left) yes += self.receive<Note>().message.n;
    for (const Address voter : voters) self.connect(voter).send(Answer{yes});
  });
  app.role(
      "voter",
      [](Agent& self) {
        self.receive<Other>().from.send(Note{self.choose(2)});
        self.receive<Answer>();
      },
      4);
  EXPECT_EQ(executions(), 16 * 24);
}

TEST_F(Counts, ASecondMessageCannotOvertakeTheFirst) {
  app.role(
      "sender",
      [](Agent& self) {
        for (int n = 0; n < 2 - self.rank(); ++n) to(self, "receiver").send(Note{n});
      },
      2);
  add_receiver(1);
  EXPECT_EQ(executions(), 2);
}

TEST_F(Counts, AMessageThatIsNotSentYetStillRaces) {
  add_receiver(2);
  add_senders(1);
  app.role("relay", [](Agent& self) { to(self, "receiver").send(self.receive<Note>().message); });
  app.role("source", [](Agent& self) { to(self, "relay").send(Note{}); });
  EXPECT_EQ(executions(), 2);
}

TEST_F(Counts, AnyKOfNMakeABinomial) {
  add_senders(6);
  app.role("receiver", [](Agent& self) { self.receive_any<Note>(self.arg<std::size_t>(0)); }, 1, {"3"});
  EXPECT_EQ(executions(), 20);
  EXPECT_EQ(executions({"--agent", "sender:12", "--agent", "receiver 12"}), 1);
}

TEST_F(Counts, TimeoutsFireEarlyOnlyAsOftenAsAllowed) {
  add_senders(2);
  add_receiver(2, 1s);
  EXPECT_EQ(executions({"--timeouts", "0"}), 2);
  EXPECT_EQ(executions(), 6);
  EXPECT_EQ(executions({"--timeouts", "2"}), 7);
}

TEST_F(Counts, TimersWithOneDeadlineFireTogetherAndWhatTheySendRaces) {
  app.role(
      "sender",
      [](Agent& self) {
        self.sleep(1s);
        to(self, "receiver").send(Note{});
      },
      3);
  add_receiver(3);
  EXPECT_EQ(executions({"--timeouts", "0"}), 6);
}

TEST_F(Counts, TimersThatRaceWithNothingMakeOne) {
  app.role(
      "sleeper",
      [](Agent& self) {
        for (int n = 0; n < 5; ++n) self.receive<Note>(1s);
      },
      6);
  EXPECT_EQ(executions(), 1);
}

TEST_F(Counts, AnAgentCrashesAtItsStartAndAfterEachSendOrWrite) {
  app.role(
      "agent",
      [](Agent& self) {
        self.connect(self.address()).send(Note{});
        self.storage().put("key", 1);
      },
      2);
  EXPECT_EQ(executions({"--crashes", "1"}), 1 + 2 * 3);
  EXPECT_EQ(executions({"--crashes", "2"}), 4 * 4);
}

TEST_F(Counts, EachMessageCanBeTheOneThatIsDropped) {
  add_senders(1, 3);
  add_receiver(3, 1s);
  EXPECT_EQ(executions({"--drops", "1", "--timeouts", "0"}), 1 + 3);
  EXPECT_EQ(executions({"--drops", "2", "--timeouts", "0"}), 1 + 3 + 3);
}

TEST_F(Counts, JobsShareTheSearchAndABoundIsExact) {
  add_senders(8);
  add_receiver(8);
  EXPECT_EQ(executions({"--jobs", "3"}), 40320);
  for (const char* jobs : {"1", "2"}) {
    EXPECT_EQ(perform({"check", "--jobs", jobs, "--executions", "1001"}).executions, 1001);
    EXPECT_EQ(report.coverage, Coverage::bounded);
    EXPECT_THAT(report.bounds, testing::ElementsAre("--executions 1001"));
  }
}

TEST_F(Counts, JobsFindTheSameRacesAsOneProcess) {
  add_receiver(6, 1s);
  add_senders(3);
  app.role("relay", [](Agent& self) { to(self, "receiver").send(self.receive<Note>().message); }, 3);
  app.role("source", [](Agent& self) {
    for (const Address relay : self.peers("relay")) self.connect(relay).send(Note{});
  });
  EXPECT_EQ(executions({"--timeouts", "2"}), 720 + 6 * 720 + 15 * 360);
  EXPECT_EQ(executions({"--timeouts", "2", "--jobs", "2"}), 720 + 6 * 720 + 15 * 360);
}

TEST_F(Counts, ABoundThatIsJustReachedIsStillExhaustive) {
  add_senders(3);
  add_receiver(3);
  EXPECT_EQ(executions({"--executions", "6"}), 6);
}

}  // namespace
}  // namespace amphi::test
