// What the checker finds, how it tells of it, and what it says it covered.
#include <atomic>
#include <csignal>

#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

using testing::ElementsAre;

class Findings : public Scenario {
 public:
  /// The receiver wrongly takes for granted that sender 0 is first.
  void add_race() {
    app.role("receiver", [this](Agent& self) {
      const int first = self.receive<Note>().message.n;
      self.log("first is {}", first);
      self.expect(first == 0 || is_mended, "sender {} was first", first);
    });
    app.role("sender", [this](Agent& self) { to(self, "receiver").send(Note{self.rank() * factor}); }, 2);
  }

  Report replay() { return perform({"replay", files.path("counterexample.json")}); }

  int factor = 1;
  bool is_mended = false;
};

TEST_F(Findings, EveryStrategyFindsARaceAndTellsItsStory) {
  add_race();
  for (const char* strategy : {"dpor", "dfs", "random", "pct"}) {
    EXPECT_EQ(perform({"check", "--strategy", strategy}).outcome, Outcome::violation) << strategy;
    EXPECT_THAT(report.failure,
                HasSubstr("   3  [0.000000] node-2:sender[1] sends Note{n: 1} to node-0:receiver[0]\n"
                          "   4  [0.000000] node-2:sender[1] returns\n"
                          "   5  [0.000000] node-0:receiver[0] receives Note{n: 1} from node-2:sender[1]\n"
                          "      [0.000000] [node-0:receiver] first is 1\n"
                          "[0.000000] node-0:receiver[0]: expectation failed: sender 1 was first\n"));
  }
  EXPECT_EQ(perform({"check", "--jobs", "2"}).outcome, Outcome::violation);
  EXPECT_EQ(perform({"sim"}).outcome, Outcome::ok);
}

TEST_F(Findings, AReplayFailsAgainAndSaysWhenTheProgramHasChanged) {
  add_race();
  ASSERT_EQ(perform({"check", deployment("<actor host='a' function='receiver'/><actor host='b' "
                                         "function='sender'/><actor host='c' function='sender'/>")})
                .exit_status,
            1);
  std::filesystem::remove(files.path("deployment.xml"));
  EXPECT_EQ(replay().exit_status, 1);
  EXPECT_THAT(output, HasSubstr("a:receiver[0] receives Note{n: 1} from c:sender[1]"));

  factor = 5;
  EXPECT_EQ(replay().exit_status, 2);
  EXPECT_THAT(report.failure, HasSubstr("the program has changed since this was written: step 3 differs\n"
                                        "  before: [0.000000] c:sender[1] sends Note{n: 1} to a:receiver[0]\n"
                                        "  now:    [0.000000] c:sender[1] sends Note{n: 5} to a:receiver[0]"));
  factor = 1;
  is_mended = true;
  EXPECT_EQ(replay().exit_status, 0);
  EXPECT_THAT(output, HasSubstr("the program has changed: these steps no longer lead to"));
}

TEST_F(Findings, ACounterexampleOfFormatOneStillReplays) {
  add_race();
  EXPECT_EQ(perform({"replay", AMPHI_SOURCE_DIR "/tests/formats/counterexample-1.json"}).outcome,
            Outcome::violation);
  EXPECT_THAT(report.failure, HasSubstr("sender 1 was first"));
}

TEST_F(Findings, AFileThatIsNoCounterexampleOfThisProgramIsRefused) {
  add_race();
  const auto refusal = [this](const std::string& text) {
    files.write("counterexample.json", text);
    return replay().exit_status == 2 ? report.failure : "accepted";
  };
  EXPECT_THAT(refusal("{\n\"format\": 1,\n oops"), HasSubstr("counterexample.json:3: is not well-formed JSON"));
  EXPECT_THAT(refusal(R"({"outcome": "ok"})"), HasSubstr("this is no counterexample"));
  EXPECT_THAT(refusal(R"({"format": 2})"), HasSubstr("its format is 2"));
  EXPECT_THAT(refusal(R"({"format": 1, "program": "other", "decisions": []})"),
              HasSubstr("belongs to the program \"other\""));
  const std::string start = R"({"format": 1, "program": "scenario", "decisions": [], "failure": "", )";
  EXPECT_THAT(refusal(start + R"("layout": 0, "bounds": {"timeouts": 1.5}})"),
              HasSubstr("counterexample.json: bounds.timeouts should be a whole number"));
  EXPECT_THAT(refusal(std::string(100'000, '[')), HasSubstr("nested too deeply"));
}

TEST_F(Findings, AStoryLeavesOutFaultsAndStepsThatDoNotMatter) {
  app.role("chatter", [](Agent& self) {
    for (int n = 0; n < 20; ++n) {
      self.connect(self.address()).send(Other{n});
      self.receive<Other>(1s);
    }
  });
  add_race();
  ASSERT_EQ(perform({"check", "--strategy", "random", "--crashes", "1", "--drops", "1"}).exit_status, 1);
  EXPECT_THAT(report.failure, Not(testing::ContainsRegex("CRASHES|LOSES|EARLY|receives Other")));
}

TEST_F(Findings, AnEarlyTimeoutIsFoundAndMarked) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) { to(self, "server").call(Question{}, 1h); });
  EXPECT_TRUE(passes({"check", "--timeouts", "0"}));
  EXPECT_EQ(perform({"check"}).outcome, Outcome::error);
  EXPECT_THAT(report.failure, HasSubstr("node-1:client[0] times out EARLY"));
}

TEST_F(Findings, APollCannotMissAMessageThatIsKnownToHaveArrived) {
  app.role("sender", [](Agent& self) {
    to(self, "receiver").send(Note{});
    to(self, "receiver").send(Other{});
  });
  app.role("receiver", [](Agent& self) {
    self.receive<Other>();
    self.expect(self.receive<Note>(0s).has_value());
  });
  EXPECT_TRUE(passes({"check", "--timeouts", "3"}));
}

TEST_F(Findings, ACrashBetweenAReplyAndItsWriteLosesWhatWasAcknowledged) {
  bool writes_first = false;
  app.role("store", [&](Agent& self) {
    self.on<Question>([&](const Received<Question>& request) {
      const int value =
          request.message.n != 0 ? request.message.n : self.storage().get<int>("value").value_or(0);
      if (writes_first) self.storage().put("value", value);
      request.reply({value});
      self.storage().put("value", value);
    });
    self.run();
  });
  app.role("client", [](Agent& self) {
    try {
      to(self, "store").call(Question{7});
      self.expect(to(self, "store").call(Question{0}).n == 7, "the write is lost");
    } catch (const Unreachable&) {
      self.sometimes(true, "a call fails");
    }
  });
  EXPECT_TRUE(passes({"check"}));
  EXPECT_EQ(perform({"check", "--crashes", "1", "--restart", "store"}).outcome, Outcome::violation);
  EXPECT_THAT(report.failure, testing::ContainsRegex("store\\[0\\] CRASHES\n.*store\\[0\\] restarts\n"));
  EXPECT_EQ(replay().outcome, Outcome::violation);
  writes_first = true;
  EXPECT_TRUE(passes({"check", "--crashes", "1", "--restart", "store"}));
  EXPECT_TRUE(report.sometimes.at("a call fails"));
}

TEST_F(Findings, ABrokenConnectionMakesARetryRunTwice) {
  app.role("server", [](Agent& self) {
    int runs = 0;
    self.serve<Question>([&](const Question&) {
      self.expect(++runs == 1, "ran twice");
      return Answer{};
    });
    self.run();
  });
  app.role("client", [](Agent& self) {
    try {
      to(self, "server").call(Question{});
    } catch (const Unreachable&) {
      to(self, "server").call(Question{});
    }
  });
  EXPECT_EQ(perform({"check", "--drops", "1"}).outcome, Outcome::violation);
  EXPECT_THAT(report.failure, HasSubstr("LOSES its connection to node-1:client[0], and Answer{n: 0} with it"));
}

TEST_F(Findings, HandlersContinuationsAndSpawnedAgentsRaceToo) {
  app.role("parent", [](Agent& self) {
    std::string order;
    for (const char* name : {"a", "b"}) {
      self.connect(self.spawn("child")).call_async(Question{}).then([&, name](const Answer&) {
        order += name;
      });
    }
    self.after(1s, [&] { order += 't'; });
    while (order.size() < 3) self.run_one();
    self.sometimes(true, order);
  });
  app.role("child", increment_server, 0);
  ASSERT_TRUE(passes({"check"}));
  EXPECT_THAT(report.sometimes, testing::SizeIs(6));
}

TEST_F(Findings, ASometimesThatNeverHeldFailsOnlyAnExhaustiveCheck) {
  app.role("agent", [](Agent& self) {
    const int choice = self.choose(3);
    self.sometimes(choice == 2, "the last");
    self.sometimes(choice == 3, "one too many");
  });
  EXPECT_EQ(perform({"check"}).outcome, Outcome::violation);
  EXPECT_EQ(report.failure, R"(sometimes "one too many" holds in no execution)");
  EXPECT_TRUE(passes({"check", "--strategy", "random", "--executions", "50"}));
  EXPECT_EQ(report.coverage, Coverage::sampled);
  EXPECT_TRUE(passes({"sim"}));
}

TEST_F(Findings, PctHoldsAMessageBackForLongerThanARandomWalkDoes) {
  app.role("server", [](Agent& self) {
    int calls = 0;
    self.serve<Question>([&](const Question&) { return Answer{++calls}; });
    self.on<Note>([&](const Received<Note>&) { self.expect(calls < 30, "the note came last"); });
    self.run();
  });
  app.role("busy", [](Agent& self) {
    for (int n = 0; n < 30; ++n) to(self, "server").call(Question{});
  });
  app.role("slow", [](Agent& self) { to(self, "server").send(Note{}); });
  EXPECT_TRUE(passes({"check", "--strategy", "random", "--executions", "200"}));
  EXPECT_EQ(perform({"check", "--strategy", "pct", "--executions", "200"}).outcome, Outcome::violation);
}

TEST_F(Findings, AGlobalThatCarriesOverIsNamedWithItsStep) {
  int global = 0;
  app.role("receiver", [](Agent& self) { self.receive<Note>(); });
  app.role("sender", [&](Agent& self) { to(self, "receiver").send(Note{self.rank() == 1 ? global++ : 0}); }, 2);
  for (const char* jobs : {"1", "2"}) {
    global = 0;
    EXPECT_EQ(perform({"check", "--jobs", jobs}).exit_status, 1);
    EXPECT_THAT(report.failure,
                HasSubstr("the program is not deterministic: given the same choices, step 3 differs\n"
                          "  before: [0.000000] node-2:sender[1] sends Note{n: 0} to node-0:receiver[0]\n"
                          "  now:    [0.000000] node-2:sender[1] sends Note{n: 1} to node-0:receiver[0]"));
  }
}

TEST_F(Findings, PeriodicTimersEndAndSayWhatBoundedThem) {
  app.role(
      "peer",
      [](Agent& self) {
        self.on<Note>([](const Received<Note>&) {});
        self.every(1s, [&] { to(self, "peer", 1 - self.rank()).send(Note{}); });
        self.run();
      },
      2);
  ASSERT_TRUE(passes({"check", "--until", "2s"}));
  EXPECT_EQ(report.coverage, Coverage::bounded);
  EXPECT_THAT(report.bounds, ElementsAre("--until 2s"));
  ASSERT_TRUE(passes({"check", "--steps", "200"}));
  EXPECT_THAT(report.bounds, ElementsAre(HasSubstr("give --until"), "--steps 200"));
  ASSERT_TRUE(passes({"check", "--steps", "200", "--budget", "100ms"}));
  EXPECT_THAT(report.bounds, ElementsAre("--budget 0.1s", "--steps 200"));
}

TEST_F(Findings, AnAgentThatSendsForEverIsCutShort) {
  app.role("agent", [](Agent& self) {
    for (;;) self.connect(self.address()).send(Note{});
  });
  ASSERT_TRUE(passes({"check", "--steps", "100"}));
  EXPECT_THAT(report.bounds, ElementsAre("--steps 100"));
}

class Crashes : public Scenario {
 public:
  /// The receiver does this if the last of three senders is first.
  void on_the_rare_order(const std::function<void()>& accident) {
    app.role("receiver", [accident](Agent& self) {
      if (self.receive<Note>().message.n == 2) accident();
    });
    app.role("sender", [](Agent& self) { to(self, "receiver").send(Note{self.rank()}); }, 3);
  }

  void expect_counterexample(const char* jobs, const std::string& cause) {
    const std::string file = files.path(std::string(jobs) + ".json");
    const std::string told = "receives Note.n: 2..*node-0:receiver.0.: " + cause;
    EXPECT_EXIT(app.execute({"check", "--hang", "0.2", "--jobs", jobs, "--counterexample", file}, std::cerr),
                testing::ExitedWithCode(1), told);
    EXPECT_EXIT(app.execute({"replay", "--hang", "0.2", file}, std::cerr), testing::ExitedWithCode(1), told);
  }
};

TEST_F(Crashes, ASegmentationFaultLeavesACounterexample) {
  on_the_rare_order([] { std::raise(SIGSEGV); });
  for (const char* jobs : {"1", "2"}) expect_counterexample(jobs, "crashed: Segmentation fault");
}

TEST_F(Crashes, AnEndlessLoopLeavesACounterexample) {
  on_the_rare_order([] {
    for (const std::atomic<bool> goes_on = true; goes_on;) {
    }
  });
  for (const char* jobs : {"1", "2"}) expect_counterexample(jobs, "endless loop");
}

}  // namespace
}  // namespace amphi::test
