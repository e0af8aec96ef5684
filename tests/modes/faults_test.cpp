// Crashes, restarts, losses of power and partitions, each scenario in all three modes.
#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

/// Answers with how often it has started.
void counting_server(Agent& self) {
  self.record("starts", 1);
  const int starts = self.storage().get<int>("starts").value_or(0) + 1;
  self.storage().put("starts", starts);
  self.record("started at", self.now());
  self.expect(self.args() == Words{"kept"} || self.args().empty());
  self.serve<Question>([=](const Question&) { return Answer{starts}; });
  self.run();
}

AMPHI_SUITE(Faults, "sim", "check", "run");

TEST_P(Faults, ARestartKeepsStorageAndArgumentsAndTheClockHasMovedOn) {
  app.role("server", counting_server, 1, {"kept"});
  app.role("client", [](Agent& self) {
    self.record("answers", to(self, "server").call(Question{}).n);
    self.on_lost([&](Address) { self.stop(); });
    self.run();
    thrown_by<Unreachable>(self, [&] { to(self, "server").call(Question{}); });
    self.record("answers", 10 * self.connect(self.peers("server")[0], 20s).call(Question{}).n);
  });
  ASSERT_TRUE(goes_well({faults("400ms crash server[0]\n800ms restart server")}));
  EXPECT_EQ(sum("answers"), 21);
  EXPECT_GE(sum("started at"), 0.8);
}

TEST_P(Faults, AnAgentThatIsDeployedToRestartComesBackAtOnce) {
  app.role("server", counting_server);
  ASSERT_TRUE(goes_well({faults("250ms crash server\n500ms crash server"), "--restart", "server"}));
  EXPECT_EQ(count("starts"), 3);
  ASSERT_TRUE(goes_well({faults("250ms crash server\n500ms crash server")}));
  EXPECT_EQ(count("starts"), 1);
}

TEST_P(Faults, ClosingHidesACrashFromTheOneThatClosedOnly) {
  app.role("server", [](Agent& self) {
    self.on_lost([&](Address) { self.record("server told", 1); });
    increment_server(self);
  });
  app.role("client", [](Agent& self) {
    self.on_lost([&](Address) { self.record("client told", 1); });
    to(self, "server").call(Question{});
    to(self, "server").close();
    self.run();
  });
  app.role("clock", [](Agent& self) { self.sleep(700ms); });
  ASSERT_TRUE(goes_well({faults("400ms crash server")}));
  EXPECT_EQ(count("client told"), 0);
  ASSERT_TRUE(goes_well({faults("400ms crash client")}));
  EXPECT_EQ(count("server told"), 1);
}

TEST_P(Faults, AHostThatLosesPowerIsSilent) {
  app.role("server", counting_server);
  app.role("client", [](Agent& self) {
    self.on_lost([&](Address) { self.record("lost at", self.now()); });
    to(self, "server").call(Question{});
    self.run_for(600ms);
    thrown_by<Timeout>(self, [&] { to(self, "server").call(Question{}, 50ms); });
    self.run_one();
    self.record("answer", to(self, "server").call(Question{}).n);
  });
  ASSERT_TRUE(goes_well({faults("400ms crash node-0\n1.2s restart node-0")}));
  EXPECT_EQ(count("lost at"), 1);
  EXPECT_GE(sum("lost at"), 1.2);
  EXPECT_EQ(sum("answer"), 2);
}

TEST_P(Faults, AHostThatIsBackRefusesForAnAgentThatIsNot) {
  app.role("parent", [](Agent& self) { self.spawn("child"); });
  app.role("child", increment_server, 0);
  app.role("client", [](Agent& self) {
    self.sleep(600ms);
    thrown_by<Unreachable>(self, [&] { self.connect("node-0:parent[0]+1").call(Question{}); });
    self.record("refused", 1);
  });
  ASSERT_TRUE(goes_well({faults("150ms crash node-0\n200ms restart node-0")}));
  EXPECT_EQ(count("refused"), 1);
}

TEST_P(Faults, PowerLostWhileSleepingComputingOrSendingEndsAllAlike) {
  app.role("victim", [](Agent& self) {
    const std::shared_ptr<void> unwinding(nullptr, [&](void*) { self.record("unwound at", self.now()); });
    if (self.rank() == 0) self.sleep(1h);
    if (self.rank() == 1) self.compute(1e15);
    // Computing and sending take no time under check, so there the sleep is what the fault interrupts.
    for (;; self.sleep(is("check") ? 30ms : 0ms)) {
      if (self.rank() == 2) to(self, "sink").send(Bulk{0, 1e8});
      self.expect(self.rank() == 2 || is("check"));
    }
  });
  app.role("sink", [](Agent& self) {
    self.on<Bulk>([](const Received<Bulk>&) {});
    self.run();
  });
  const std::string victim = "<actor host='a' function='victim'/>";
  ASSERT_TRUE(goes_well(
      {deployment(victim + victim + victim + "<actor host='b' function='sink'/>"), faults("100ms crash a")}));
  EXPECT_EQ(count("unwound at"), 3);
  EXPECT_GE(report.metrics.at("unwound at").min, 0.1);
}

TEST_P(Faults, AReplyToAnEarlierLifeIsNotTakenByTheNext) {
  app.role("server", [](Agent& self) {
    const auto old = self.receive<Question>();
    const auto fresh = self.receive<Question>();
    old.reply({1});
    fresh.reply({2});
  });
  app.role("client", [](Agent& self) { self.record("answer", to(self, "server").call(Question{}).n); });
  ASSERT_TRUE(goes_well({faults("200ms crash client"), "--restart", "client"}));
  EXPECT_EQ(sum("answer"), 2);
}

TEST_P(Faults, ACrashEndsEachOpenCallOnceWhetherOrNotItWasRead) {
  app.role("server", [](Agent& self) {
    self.receive<Question>();
    self.sleep(1h);
  });
  app.role("client", [](Agent& self) {
    self.on_lost([&](Address) { self.record("told", 1); });
    const Future<Answer> read = to(self, "server").call_async(Question{1});
    const Future<Answer> unread = to(self, "server").call_async(Question{2});
    thrown_by<Unreachable>(self, [&] { read.get(); });
    thrown_by<Unreachable>(self, [&] { unread.get(); });
    self.record("failed at", self.now());
    self.run();
  });
  ASSERT_TRUE(goes_well({faults("300ms crash server")}));
  EXPECT_GE(sum("failed at"), 0.3);
  EXPECT_EQ(count("told"), 1);
}

TEST_P(Faults, AHostWithoutPowerIsSilentEvenForAgentsThatHadEnded) {
  app.role("quitter", [](Agent& /*self*/) {});
  app.role("server", increment_server);
  app.role("client", [](Agent& self) {
    self.sleep(600ms);
    for (const char* role : {"quitter", "server"})
      thrown_by<Timeout>(self, [&] { to(self, role).call(Question{}, 100ms); });
    self.record("silent", 1);
  });
  ASSERT_TRUE(goes_well({faults("100ms crash server\n200ms crash node-0 node-1")}));
  EXPECT_EQ(count("silent"), 1);
}

TEST_P(Faults, NobodyRestartsWhoHasReturnedIsPastItsKillTimeOrHasNoPower) {
  app.role("quitter", [](Agent& self) { self.record("starts", 1); });
  app.role("server", counting_server);
  ASSERT_TRUE(goes_well({deployment("<actor host='a' function='quitter'/>"
                                    "<actor host='b' function='server' kill_time='0.2'/>"
                                    "<actor host='c' function='server'/>"),
                         faults("250ms crash quitter c\n400ms restart quitter server")}));
  EXPECT_EQ(count("starts"), 3);
}

TEST_P(Faults, AHostThatLosesPowerForgetsWhomItsAgentsHadTalkedTo) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) {
    self.on_lost([&](Address) { self.record("told", 1); });
    self.record("answers", to(self, "server").call(Question{}).n);
    self.run();
  });
  ASSERT_TRUE(goes_well({faults("400ms crash node-0\n500ms restart node-0\n600ms crash server")}));
  EXPECT_EQ(count("answers"), 1);
  EXPECT_EQ(count("told"), 0);
}

TEST_P(Faults, EachLifeIsToldOfAPeerThatIsGone) {
  app.role("quitter", [](Agent& /*self*/) {});
  app.role("sender", [](Agent& self) {
    const bool is_first_life = self.now() < 300ms;
    self.sleep(100ms);
    to(self, "quitter").send(Note{});
    if (is_first_life) self.sleep(1h);
    self.on_lost([&](Address) { self.record("told", 1); });
    self.run();
  });
  ASSERT_TRUE(goes_well({faults("500ms crash sender"), "--restart", "sender"}));
  EXPECT_EQ(count("told"), 1);
}

TEST_P(Faults, AFaultPastTheEndOfTheRunDoesNotHappen) {
  app.role("server", counting_server);
  ASSERT_TRUE(
      goes_well({faults("200ms crash server\n1h crash server"), "--restart", "server", "--until", "500ms"}));
  EXPECT_EQ(count("starts"), 2);
}

TEST_P(Faults, OnlySimHasSpeedsToChange) {
  app.role("server", increment_server, 2);
  EXPECT_EQ(go({faults("1 slow node-0 10")}).exit_status, is("sim") ? 0 : 2);
  EXPECT_EQ(report.failure.find("faults.txt:1: ") != std::string::npos, !is("sim")) << report.failure;
}

TEST_P(Faults, APartitionHoldsDataInOrderUntilItHeals) {
  app.role("receiver", [](Agent& self) {
    for (int n = 0; n < 3; ++n) self.expect(self.receive<Note>().message.n == n);
    self.record("arrived at", self.now());
  });
  app.role("sender", [](Agent& self) {
    self.sleep(400ms);
    for (int n = 0; n < 3; ++n) to(self, "receiver").send(Note{n});
  });
  ASSERT_TRUE(goes_well({faults("100ms partition node-0 | node-1\n800ms heal")}));
  EXPECT_GE(sum("arrived at"), 0.8);
}

TEST_P(Faults, ACallWhoseRequestStallsThrowsWhenItsConnectionBreaks) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) {
    self.on_lost([&](Address) { self.record("told", 1); });
    self.sleep(400ms);
    thrown_by<Unreachable>(self, [&] { to(self, "server").call(Question{}); });
    self.record("failed at", self.now());
    self.run();
  });
  for (const char* fault : {"100ms partition node-0 | node-1", "100ms crash node-0"}) {
    ASSERT_TRUE(goes_well({faults(fault), "--stall=200ms"}));
    EXPECT_GE(sum("failed at"), 0.6);
    EXPECT_EQ(count("told"), 1);
  }
}

TEST_P(Faults, ACallThrowsIfItsReplyOrTheWordOfACrashStalls) {
  app.role("server", [](Agent& self) {
    const auto question = self.receive<Question>();
    self.sleep(700ms);
    question.reply({1});
  });
  app.role("client", [](Agent& self) {
    thrown_by<Unreachable>(self, [&] { to(self, "server").call(Question{}); });
    self.record("failed at", self.now());
  });
  ASSERT_TRUE(goes_well({faults("300ms partition node-0"), "--stall=200ms"}));
  EXPECT_GE(sum("failed at"), 0.7 + 0.2);
  ASSERT_TRUE(goes_well({faults("300ms partition node-0\n400ms crash server"), "--stall=200ms"}));
  EXPECT_GE(sum("failed at"), 0.6);
}

TEST_P(Faults, ACallToAHostWithoutPowerThrowsWhenTheHostIsBack) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) {
    self.sleep(400ms);
    thrown_by<Unreachable>(self, [&] { to(self, "server").call(Question{}); });
    self.record("failed at", self.now());
  });
  ASSERT_TRUE(goes_well({faults("100ms crash node-0\n800ms restart node-0")}));
  EXPECT_GE(sum("failed at"), 0.8);
  EXPECT_LT(sum("failed at"), 30);
}

TEST_P(Faults, ConnectWaitsForTheWayToOpen) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) {
    self.sleep(400ms);
    thrown_by<Unreachable>(self, [&] { self.connect(self.peers("server")[0], 10ms); });
    self.connect(self.peers("server")[0], 20s);
    self.record("connected at", self.now());
  });
  ASSERT_TRUE(goes_well({faults("100ms partition node-0\n1s heal")}));
  EXPECT_GE(sum("connected at"), 1);
}

TEST_P(Faults, OneLossIsToldOnceAndTheNextAgain) {
  app.role("server", [](Agent& self) {
    to(self, "client").send(Note{});
    self.sleep(1h);
  });
  app.role("client", [](Agent& self) {
    std::string seen;
    self.on<Note>([&](const Received<Note>&) { seen += "note "; });
    self.on_lost([&](Address) { seen += "lost "; });
    self.sleep(1200ms);
    for (int n = 0; n < 3; ++n) to(self, "server").send(Note{});
    self.run_for(300ms);
    self.expect(seen == "note lost note lost ", "it saw {}", seen);
  });
  EXPECT_TRUE(goes_well({faults("300ms crash server\n500ms restart server\n800ms crash server")}));
}

TEST_P(Faults, ALossThatIsHandledAfterThePeerIsBackDoesNotHideTheNext) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) {
    self.on_lost([&](Address) { self.record("told", 1); });
    to(self, "server").call(Question{});
    self.sleep(500ms);
    thrown_by<Unreachable>(self, [&] { to(self, "server").call(Question{}); });
    self.connect(self.peers("server")[0], 20s).call(Question{});
    self.run();
  });
  ASSERT_TRUE(goes_well({faults("300ms crash server\n800ms restart server\n1.3s crash server")}));
  EXPECT_EQ(count("told"), 2);
}

TEST_P(Faults, ChurnGivesTheSameCrashesForASeed) {
  app.role("server", counting_server);
  app.role("clock", [](Agent& self) { self.sleep(1h); });
  ASSERT_TRUE(goes_well({faults("0 churn server up=400ms down=100ms"), "--until", "1s", "--seed", "30"}));
  EXPECT_EQ(count("starts"), 3);
}

}  // namespace
}  // namespace amphi::test
