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

AMPHI_SUITE(Faults, "sim", "run");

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
    while (self.rank() == 2) to(self, "sink").send(Bulk{0, 1e8});
    self.expect(false);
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

TEST_P(Faults, ChurnGivesTheSameCrashesForASeed) {
  app.role("server", counting_server);
  app.role("clock", [](Agent& self) { self.sleep(1h); });
  ASSERT_TRUE(goes_well({faults("0 churn server up=400ms down=100ms"), "--until", "1s", "--seed", "30"}));
  EXPECT_EQ(count("starts"), 3);
}

}  // namespace
}  // namespace amphi::test
