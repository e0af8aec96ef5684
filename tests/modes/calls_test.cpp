// Calls and futures, and each way in which a call can fail.
#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

namespace changed {
struct Question {
  std::string text;
  using Reply = Answer;
};
AMPHI_MESSAGE(Question, text);
}  // namespace changed

/// Writes more than it reads, as a type would whose own serialize had changed between two builds.
struct Lopsided {
  template <class Archive>
  void save(Archive& archive) const {
    archive(1, 2);
  }
  template <class Archive>
  void load(Archive& archive) {
    int first = 0;
    archive(first);
  }
};
struct Garbled {
  Lopsided part;
  using Reply = Answer;
};
AMPHI_MESSAGE(Garbled, part);

AMPHI_SUITE(Calls, "sim", "check", "run");

TEST_P(Calls, RequestsAndRepliesEachCount) {
  app.role("server", increment_server);
  app.role(
      "client", [](Agent& self) { self.record("answer", to(self, "server").call(Question{self.rank()}).n); },
      3);
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answer"), 6);
  EXPECT_EQ(report.messages, 6);
  EXPECT_EQ(report.bytes, 24);
}

TEST_P(Calls, AReplyMayBeKeptForLaterAndIsGivenOnce) {
  app.role("server", [](Agent& self) {
    const Received<Question> first = self.receive<Question>();
    const Received<Question> second = self.receive<Question>();
    second.reply({second.message.n});
    first.reply({first.message.n});
    thrown_by<Error>(self, [&] { first.reply({0}); });
  });
  app.role("client", [](Agent& self) {
    const Future<Answer> one = to(self, "server").call_async(Question{1});
    const Future<Answer> two = to(self, "server").call_async(Question{2});
    self.record("digits", 10 * one.get().n + two.get().n + 100 * one.get().n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("digits"), 112);
}

TEST_P(Calls, LateReplyIsDropped) {
  app.role("server", [](Agent& self) {
    self.serve<Question>([&](const Question& question) {
      if (question.n == 1) self.sleep(200ms);
      return Answer{question.n};
    });
    self.run();
  });
  app.role("client", [](Agent& self) {
    const Socket server = to(self, "server");
    thrown_by<Timeout>(self, [&] { server.call(Question{1}, 10ms); });
    self.record("answer", server.call(Question{2}).n);
    self.expect(!self.receive<Answer>(10ms));
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answer"), 2);
}

TEST_P(Calls, AFutureWhoseReplyCameAfterItsTimeoutHasTimedOut) {
  app.role("server", [](Agent& self) {
    const auto question = self.receive<Question>();
    self.sleep(30ms);
    question.reply({1});
  });
  app.role("client", [](Agent& self) {
    const Future<Answer> answer = to(self, "server").call_async(Question{}, 10ms);
    self.sleep(80ms);
    thrown_by<Timeout>(self, [&] { answer.get(); });
    self.record("timed out", 1);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(count("timed out"), 1);
}

TEST_P(Calls, AnAgentThatEndsIsUnreachableBeforeDuringAndAfterTheRequest) {
  app.role(
      "server",
      [](Agent& self) {
        if (self.rank() == 1) self.sleep(30ms);
        if (self.rank() == 2) self.receive<Question>();
      },
      3);
  app.role("client", [](Agent& self) {
    for (const std::size_t rank : {1, 2, 0}) {
      const std::string what =
          thrown_by<Unreachable>(self, [&] { to(self, "server", rank).call(Question{}); }).what();
      self.expect(what == fmt::format("node-{0}:server[{0}] is not there to answer Question", rank), "{}",
                  what);
      self.record("unreachable", 1);
    }
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(count("unreachable"), 3);
}

TEST_P(Calls, WhatAHandlerThrowsKeepsItsOriginThroughForwarding) {
  app.role("backend", [](Agent& self) {
    self.serve<Question>([](const Question& question) {
      return question.n < 0 ? throw std::domain_error("negative") : Answer{1};
    });
    self.run();
  });
  app.role("proxy", [](Agent& self) {
    self.serve<Question>([&](const Question& question) { return to(self, "backend").call(question); });
    self.run();
  });
  app.role("client", [](Agent& self) {
    const auto error = thrown_by<RemoteError>(self, [&] { to(self, "proxy").call(Question{-1}); });
    self.expect(error.cause() == "negative" && error.host() == "node-0" && error.role() == "backend", "{}",
                error.what());
    self.record("still served", to(self, "proxy").call(Question{1}).n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("still served"), 1);
}

TEST_P(Calls, ARequestThatCannotBeTakenNamesItsTypeAndTheServerLives) {
  app.role("handles", increment_server);
  app.role("receives", [](Agent& self) { self.receive<Question>().reply({2}); });
  app.role("client", [](Agent& self) {
    const auto refusal = [&](const char* role, const auto& request) {
      return thrown_by<RemoteError>(self, [&] { to(self, role).call(request); }).cause();
    };
    self.expect(refusal("handles", Garbled{}) == "there is no handler for Garbled");
    for (const char* role : {"handles", "receives"}) {
      self.expect(refusal(role, changed::Question{}).starts_with("Question has other fields at the receiver"));
      self.record("answers", to(self, role).call(Question{1}).n);
    }
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answers"), 4);
}

TEST_P(Calls, AMessageThatCannotBeDecodedHarmsNoOtherTraffic) {
  app.role("server", [](Agent& self) { self.receive<Garbled, Question>().reply(Answer{7}); });
  app.role("client", [](Agent& self) {
    to(self, "server").send(Garbled{});
    const auto error = thrown_by<RemoteError>(self, [&] { to(self, "server").call(Garbled{}); });
    self.expect(error.cause() == "cannot read Garbled: it is longer than its type", "{}", error.cause());
    self.record("answer", to(self, "server").call(Question{}).n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answer"), 7);
}

TEST_P(Calls, ContinuationsRunInsideRunAndCanSeeErrors) {
  app.role("server", increment_server);
  app.role("silent", [](Agent& self) { self.sleep(forever); });
  app.role("client", [](Agent& self) {
    int total = 0;
    to(self, "server").call_async(Question{1}).then([&](const Answer& answer) { total += answer.n; });
    to(self, "silent").call_async(Question{}, 100ms).then([&](const Future<Answer>& late) {
      thrown_by<Timeout>(self, [&] { late.get(); });
      self.stop();
    });
    const Future<Answer> done = to(self, "server").call_async(Question{9});
    done.get();
    done.then([&](const Answer& answer) { total += answer.n; });
    self.expect(total == 0);
    self.run();
    self.record("total", total);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("total"), 12);
}

TEST_P(Calls, ManyCallsUnderWayAreCollectedInAnyOrder) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) {
    std::vector<Future<Answer>> answers;
    answers.reserve(300);
    for (int n = 0; n < 300; ++n) answers.push_back(to(self, "server").call_async(Question{n}));
    for (int n = 299; n >= 0; --n) self.record("right", answers[n].get().n == n + 1 ? 1 : 0);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("right"), 300);
}

TEST_P(Calls, ARequestThatIsSentGetsItsReplyAsAMessage) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) {
    to(self, "server").send(Question{1});
    self.record("answer", self.receive<Answer>().message.n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answer"), 2);
}

TEST_P(Calls, OnLostSaysNothingOfAClosedPeerUntilItIsSentToAgain) {
  app.role("gone", [](Agent&) {});
  app.role("sender", [](Agent& self) {
    self.on_lost([&](Address) { self.record("lost", 1); });
    self.sleep(100ms);
    for (const Socket& socket : {to(self, "gone"), self.connect("node-0:7")}) {
      socket.send(Note{});
      socket.close();
      self.expect(!self.run_one(100ms));
      socket.send(Note{});
      self.run_one();
    }
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(count("lost"), 2);
}

TEST_P(Calls, SendDoesNotReportADeadPeerAndOnLostDoes) {
  app.role("gone", [](Agent&) {});
  app.role("reader", [](Agent& self) { self.receive<Note>(); });
  app.role("sender", [](Agent& self) {
    self.on_lost([&](Address peer) { self.record(peer == self.peers("gone")[0] ? "gone" : "reader", 1); });
    to(self, "gone").send(Note{});
    to(self, "reader").send(Note{});
    self.run();
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(count("gone"), 1);
  EXPECT_EQ(count("reader"), 0) << "an agent that has read all and returns is no lost connection";
}

TEST_P(Calls, AReplyThatCarriesAnErrorIsAMessageAndWordOfAnEndIsNot) {
  app.role("thrower", [](Agent& self) {
    self.serve<Question>([](const Question&) -> Answer { throw std::runtime_error("no"); });
    self.run();
  });
  app.role("deaf", [](Agent& self) { self.run(); });
  app.role("quitter", [](Agent& self) { self.receive<Question>(); });
  app.role("client", [](Agent& self) {
    for (const char* role : {"thrower", "deaf"})
      thrown_by<RemoteError>(self, [&] { to(self, role).call(Question{}); });
    thrown_by<Unreachable>(self, [&] { to(self, "quitter").call(Question{}); });
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(report.messages, 5);
}

}  // namespace
}  // namespace amphi::test
