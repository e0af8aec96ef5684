// The `stop` line of a fault file, `on_stop` and --grace, each scenario in all three modes.
#include <unistd.h>

#include <csignal>
#include <fstream>

#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

void count_losses(Agent& self) {
  self.on_lost([&self](Address) { self.record("lost at", self.now()); });
}

AMPHI_SUITE(Stop, "sim", "check", "run");

TEST_P(Stop, EveryHandlerRunsInOrderMayCallAndNobodyIsToldOfALoss) {
  app.role("leaver", [](Agent& self) {
    int answer = to(self, "heir").call(Question{1}).n;
    self.on_stop([&] { answer = to(self, "heir").call(Question{answer}).n; });
    self.on_stop([&] { self.expect(false, "it was removed"); }).remove();
    self.on_stop([&] { to(self, "heir").send(Note{answer}); });
    self.run();
    self.expect(false, "the agent goes on");
  });
  app.role("heir", [](Agent& self) {
    count_losses(self);
    self.on<Note>([&](const Received<Note>& note) { self.record("left", note.message.n); });
    increment_server(self);
  });
  ASSERT_TRUE(goes_well({faults("200ms stop leaver")}));
  EXPECT_EQ(sum("left"), 3);
  EXPECT_EQ(count("lost at"), 0);
}

TEST_P(Stop, AHandlerUnderWayAndWhatHadArrivedComeFirst) {
  app.role("server", [](Agent& self) {
    int served = 0;
    self.serve<Question>([&](const Question&) {
      if (served == 0) self.sleep(600ms);
      return Answer{++served};
    });
    self.on_stop([&] { self.record("served", served); });
    self.run();
  });
  app.role("client", [](Agent& self) { to(self, "server").call(Question{}); }, 3);
  ASSERT_TRUE(goes_well({faults("300ms stop server")}));
  EXPECT_EQ(sum("served"), 3);
}

TEST_P(Stop, CutsShortEachKindOfWaitInStraightLineCode) {
  const auto waiter = [](Agent& self) {
    const std::shared_ptr<void> unwinding(nullptr, [&](void*) { self.record("unwound", 1); });
    self.on_stop([&] { self.record("stopped at", self.now()); });
    if (self.rank() == 0) self.sleep(1h);
    if (self.rank() == 1) self.receive<Note>();
    if (self.rank() == 2) to(self, "mute").receive<Note>(1h);
    if (self.rank() == 3) self.receive_any<Note>(2);
    if (self.rank() == 4) to(self, "mute").call(Question{});
    if (self.rank() == 5) self.connect("node-0:80", 1h);
    self.expect(false, "the wait has ended");
  };
  app.role("waiter", waiter, 6);
  app.role("mute", [](Agent& self) { self.run_for(500ms); });
  ASSERT_TRUE(goes_well({faults("200ms stop waiter")}));
  EXPECT_EQ(count("stopped at"), 6);
  EXPECT_GE(report.metrics.at("stopped at").min, 0.2);
  EXPECT_EQ(count("unwound"), 6);
}

TEST_P(Stop, WithoutAHandlerItEndsAtOnceAndFailsOnlyWhatItOwes) {
  app.role("server", [](Agent& self) {
    to(self, "friend").send(Note{});
    self.receive<Question>();
    self.compute(1e15);
    self.sleep(1h);
  });
  app.role("client", [](Agent& self) {
    thrown_by<Unreachable>(self, [&] { to(self, "server").call(Question{}); });
    self.record("failed at", self.now());
  });
  app.role("friend", [](Agent& self) {
    count_losses(self);
    self.receive<Note>();
    self.run();
  });
  ASSERT_TRUE(goes_well({faults("200ms stop node-0"), "--grace=1min"}));
  EXPECT_GE(sum("failed at"), 0.2);
  EXPECT_LT(sum("failed at"), 30);
  EXPECT_EQ(count("lost at"), 0);
}

TEST_P(Stop, AfterTheGraceItIsCrashedAndStaysDown) {
  app.role("slow", [](Agent& self) {
    self.record("starts", 1);
    to(self, "friend").send(Note{});
    self.on_stop([&] { self.receive<Other>(); });
    self.run();
  });
  app.role("friend", [](Agent& self) {
    count_losses(self);
    self.receive<Note>();
    self.run();
  });
  ASSERT_TRUE(goes_well({faults("200ms stop slow"), "--grace=300ms", "--restart=slow"}));
  EXPECT_EQ(count("lost at"), 1);
  EXPECT_GE(sum("lost at"), 0.5);
  EXPECT_EQ(count("starts"), 1);
}

TEST_P(Stop, OnlyARestartLineBringsItBackAndThatWaitsForItsEnd) {
  app.role("server", [](Agent& self) {
    self.record("lives before", self.storage().get<int>("lives").value_or(0));
    self.on_stop([&] {
      self.sleep(100ms);
      self.storage().put("lives", self.storage().get<int>("lives").value_or(0) + 1);
    });
    self.run();
  });
  ASSERT_TRUE(goes_well({faults("200ms stop server\n200ms restart server")}));
  EXPECT_EQ(count("lives before"), 2);
  EXPECT_EQ(sum("lives before"), 1);
  ASSERT_TRUE(goes_well({faults("100ms stop node-0\n400ms restart node-0")}));
  EXPECT_EQ(count("lives before"), 2);
  ASSERT_TRUE(goes_well({faults("100ms stop server\n300ms crash server"), "--restart=server"}));
  EXPECT_EQ(count("lives before"), 1);
}

TEST_P(Stop, WhatAHandlerThrowsFailsTheRunAndNotTheWaitThatItCutShort) {
  app.role("agent", [](Agent& self) {
    self.on_stop([] { throw Timeout("of the handler"); });
    thrown_by<Timeout>(self, [&] { self.receive<Note>(); });
  });
  EXPECT_THAT(go({faults("200ms stop agent")}).failure, HasSubstr("uncaught exception: of the handler"));
}

TEST_P(Stop, ShowsInATraceAlsoOfAReplay) {
  app.role("agent", [](Agent& self) {
    self.on_stop([&] { self.sleep(1h); });
    self.run();
  });
  app.role("judge", [](Agent& self) {
    self.sleep(700ms);
    self.expect(false);
  });
  const std::string trace = files.path("trace.json");
  Words words = {faults("200ms stop agent"), "--grace=100ms"};
  if (!is("check")) words.push_back("--trace=" + trace);
  ASSERT_EQ(go(words).outcome, Outcome::violation);
  if (is("check")) {
    ASSERT_EQ(perform({"replay", files.path("counterexample.json"), "--trace", trace}).outcome,
              Outcome::violation);
    EXPECT_THAT(output, HasSubstr("[0.300000] node-0:agent[0] CRASHES"));
  }
  std::ostringstream text;
  text << std::ifstream(trace).rdbuf();
  EXPECT_THAT(text.str(), HasSubstr("begins to stop"));
  EXPECT_THAT(text.str(), HasSubstr("is killed before it has stopped"));
}

AMPHI_SUITE(Signal, "run");

TEST_P(Signal, RunsTheHandlersWhileTheOtherAgentsStillServe) {
  app.role("leaver", [](Agent& self) {
    self.on_stop([&] { self.record("answer", to(self, "heir").call(Question{1}).n); });
    self.after(500ms, [] { kill(getppid(), SIGTERM); });
    self.run_for(1min);
  });
  app.role("heir", increment_server);
  EXPECT_EQ(go().exit_status, 130);
  EXPECT_EQ(sum("answer"), 2);
}

}  // namespace
}  // namespace amphi::test
