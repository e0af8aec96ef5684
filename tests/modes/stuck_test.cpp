// Agents that exit, spin or wait for ever must not pass in silence.
#include <err.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <ctime>
#include <iostream>
#include <mutex>
#include <thread>

#include "tests/support/leaks.hpp"
#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

using testing::ContainsRegex;
using testing::ElementsAre;
using testing::ExitedWithCode;
using testing::IsEmpty;

/// Matches the failure of an agent that exits.
auto tells_of_exit(const std::string& agent, int status) {
  return HasSubstr(fmt::format("{}: tried to end the process with exit status {}", agent, status));
}

/// For EXPECT_EXIT, where the command may or may not return.
[[noreturn]] void exit_with(const App& app, const Words& words) {
  _exit(app.execute(words, std::cerr).exit_status);
}

AMPHI_SUITE(Exits, "sim", "check", "run");

TEST_P(Exits, AnExitFailsTheRunAndNamesTheAgent) {
  const ExpectedLeaks leaks;
  app.role("server", increment_server);
  app.role("exit", [](Agent& self) { std::exit(self.arg<int>(0)); });
  app.role("_exit", [](Agent& self) { _exit(self.arg<int>(0)); });
  app.role("_Exit", [](Agent& self) { std::_Exit(self.arg<int>(0)); });
  for (const std::string role : {"exit", "_exit", "_Exit"}) {
    for (const int status : {0, 3}) {
      go({"--agent=server", fmt::format("--agent={} {}", role, status), "--report", files.path("report.json")});
      EXPECT_EQ(report.exit_status, 1);
      EXPECT_THAT(report.failure, tells_of_exit("node-1:" + role + "[0]", status));
      EXPECT_THAT(files.read("report.json"), tells_of_exit("node-1:" + role + "[0]", status));
    }
  }
}

TEST_P(Exits, SoDoesOneInAHandlerOrWhileTheAgentIsUnwound) {
  const ExpectedLeaks leaks;
  app.role("handler", [](Agent& self) {
    self.after(1ms, [] { std::exit(0); });
    self.run();
  });
  app.role("destructor", [](Agent& self) {
    const std::shared_ptr<void> unwinding(nullptr, [](void*) { std::exit(0); });
    self.run();
  });
  for (const std::string role : {"handler", "destructor"}) {
    EXPECT_EQ(go({"--agent", role}).exit_status, 1);
    EXPECT_THAT(report.failure, tells_of_exit("node-0:" + role + "[0]", 0));
  }
}

TEST_P(Exits, WhereTheRunCannotGoOnTheProcessEndsWithItsReport) {
  app.role("quick", [](Agent&) { std::quick_exit(0); });
  app.role("library", [](Agent&) { errx(0, "done"); });
  app.role("test", [](Agent& self) {
    self.connect(self.address()).send(Note{});
    self.receive_if<Note>([](const Note&) -> bool { std::exit(0); });
  });
  app.role("quiet", [](Agent&) {});
  app.monitor("judge", [](Monitor&) { std::exit(0); });
  for (const std::string role : {"quick", "library", "test", "quiet"}) {
    Words words = in_mode({"--agent", role, "--report", files.path(role)});
    if (is("check")) words.push_back("--counterexample=" + files.path("counterexample.json"));
    const std::string culprit = role == "quiet" ? "monitor .judge." : role + ".0.";
    EXPECT_EXIT(exit_with(app, words), ExitedWithCode(1), culprit + ": tried to end the process");
    EXPECT_THAT(files.read(role), HasSubstr(R"("exit_status": 1)"));
  }
}

TEST_P(Exits, AForkedChildIsNotTheAgent) {
  app.role("parent", [](Agent& self) {
    const pid_t child = fork();
    if (child == 0) _exit(7);
    int status = 0;
    waitpid(child, &status, 0);
    self.record("status", WEXITSTATUS(status));
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("status"), 7);
}

using Stuck = Scenario;

TEST_F(Stuck, ASearchFindsARareExitThatLeavesALockHeld) {
  const ExpectedLeaks leaks;
  std::optional<std::mutex> lock;
  app.role("receiver", [&](Agent& self) {
    if (self.receive<Note>().message.n != 2) return;
    const std::scoped_lock held(*lock);
    std::exit(0);
  });
  app.role("sender", [](Agent& self) { to(self, "receiver").send(Note{self.rank()}); }, 3);
  for (const Words& words : std::vector<Words>{{"check"},
                                               {"check", "--jobs=2"},
                                               {"replay", files.path("counterexample.json")},
                                               {"sim", "--seeds=100"}}) {
    lock.emplace();
    EXPECT_EQ(perform(words).exit_status, 1);
    EXPECT_THAT(report.failure, tells_of_exit("node-0:receiver[0]", 0));
  }
}

TEST_F(Stuck, AnAgentByHandThatExitsFails) {
  app.role("quitter", [](Agent&) { std::exit(0); });
  EXPECT_EXIT(exit_with(app, {"agent", "quitter"}), ExitedWithCode(1), "quitter.0.: tried to end the process");
}

// The time before the common start

void work_until(Agent& self, Duration time) {
  while (self.now() < time) std::this_thread::sleep_for(1ms);
}

AMPHI_SUITE(Startup, "run");

TEST_P(Startup, TheClockRunsButNoTimeoutExpiresAndNothingIsLost) {
  app.role("server", [](Agent& self) {
    work_until(self, 600ms);
    self.listen(7000);
    increment_server(self);
  });
  app.role("client", [](Agent& self) {
    self.record("answer", self.connect("node-0:7000").call_async(Question{1}, 500ms).get().n);
    self.record("answered at", self.now());
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answer"), 2);
  EXPECT_GE(sum("answered at"), 0.6);
  EXPECT_GE(report.time, 600ms);
}

TEST_P(Startup, UntilEndsARunWhoseAgentHasNotBlocked) {
  app.role("slow", [](Agent& self) {
    work_until(self, 20ms);
    self.log("working");
    for (;;) {
      std::this_thread::sleep_for(1ms);
      self.choose(2);  // Lets it be unwound.
    }
  });
  for (const Words& words : std::vector<Words>{{"run", "--until=100ms"}, {"agent", "slow", "--until=100ms"}}) {
    ASSERT_TRUE(passes(words));
    EXPECT_EQ(report.time, 100ms);
    EXPECT_THAT(output, ContainsRegex(R"(:slow\] working)"));
    EXPECT_THAT(output, Not(HasSubstr("[0.000000]")));
    EXPECT_THAT(report.suspected, ElementsAre(HasSubstr("slow[0] never blocked")));
  }
}

TEST_P(Startup, AnAgentThatDoesNotStopAtTheBoundIsSuspected) {
  app.role("server", increment_server);
  app.role("hermit", [](Agent& self) {
    self.sleep(0s);
    work_until(self, 1h);
  });
  ASSERT_TRUE(goes_well({"--until=300ms"}));
  EXPECT_THAT(report.suspected, ElementsAre("node-1:hermit[0] was busy in code of its own, and did not stop"));
}

// A clock that stands still

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

TEST_F(Stuck, TheBusiestAgentIsNamedWhenTheClockStandsStill) {
  app.role("server", increment_server);
  std::ostringstream out;
  app.role("juggler", [&](Agent& self) {
    self.sleep(1s);
    for (const double limit = cpu_seconds() + 10; out.view().empty() && cpu_seconds() < limit;) {
      for (int i = 0; i < 1000; ++i) {
        self.connect(self.address()).send(Note{});
        self.receive<Note>();
      }
    }
  });
  EXPECT_EQ(app.execute({"sim", "--model=constant:0", "--hang=50ms"}, out).outcome, Outcome::ok);
  EXPECT_THAT(out.str(), HasSubstr("warning: [1.000000] the clock has stood still for 0.05 s of CPU time (see "
                                   "--hang); the busiest agents: node-1:juggler[0] (100%)\n"));
  out.str("");
  ASSERT_TRUE(passes({"check", "--until=2s", "--steps=100", "--timeouts=0"}));
  EXPECT_THAT(output, HasSubstr("warning: [1.000000] the clock stood still until --steps ended an execution; "
                                "the busiest agents: node-1:juggler[0] (100%)\n"));
}

TEST_F(Stuck, SoIsOneThatNeverBlocksButNotOneWhoseClockMoves) {
  const auto spin = [](double seconds) {
    for (const double end = cpu_seconds() + seconds; cpu_seconds() < end;) {
      for (std::atomic<int> turns = 0; turns < 100'000;) ++turns;
    }
  };
  app.role("spinner", [&](Agent&) { spin(0.5); });
  app.role("walker", [&](Agent& self) {
    for (int step = 0; step < 40; ++step) {
      spin(0.005);
      self.sleep(1ms);
    }
  });
  EXPECT_EXIT(exit_with(app, {"sim", "--agent=spinner", "--hang=50ms"}), ExitedWithCode(0),
              "stood still .* spinner.0. .100%.");
  ASSERT_TRUE(passes({"sim", "--agent=walker", "--hang=50ms"}));
  EXPECT_THAT(output, Not(HasSubstr("warning")));
}

// Calls that are never answered

void deaf_server(Agent& self) {
  self.on<Question>([](const Received<Question>&) {});
  self.run();
}

AMPHI_SUITE(OpenCalls, "sim", "check", "run");

TEST_P(OpenCalls, OnlyAnOldCallThatIsAwaitedWithoutATimeoutIsSuspected) {
  app.role("deaf", deaf_server);
  app.role("forgotten", [](Agent& self) { to(self, "deaf").call(Question{}); });
  app.role("hopeful", [](Agent& self) {
    const Future<Answer> answered = to(self, "server").call_async(Question{});
    const Future<Answer> first = to(self, "deaf").call_async(Question{});
    to(self, "deaf").call_async(Question{}).get();
  });
  app.role("server", increment_server);
  app.role("careless", [](Agent& self) {
    to(self, "deaf").call_async(Question{});
    self.receive<Note>();
  });
  app.role("prudent", [](Agent& self) { to(self, "deaf").call(Question{}, 1h); });
  app.role("late", [](Agent& self) {
    self.sleep(590ms);
    to(self, "deaf").call(Question{});
  });
  Words words{"--until=600ms"};
  if (is("check")) words.emplace_back("--executions=5");
  ASSERT_TRUE(goes_well(words));
  const std::string waits = " still waits for node-0:deaf[0] to answer Question";
  EXPECT_THAT(report.suspected, ElementsAre("node-1:forgotten[0]" + waits,
                                            "node-2:hopeful[0]" + waits + " (the oldest of 2 such calls)"));
  EXPECT_THAT(output, HasSubstr("suspected: node-1:forgotten[0]" + waits));
}

TEST_P(OpenCalls, AContinuationThatCanNeverRunIsSuspected) {
  app.role("deaf", deaf_server);
  app.role("idle", [](Agent& self) {
    to(self, "deaf").call_async(Question{}).then([](const Answer&) {});
    self.run();
  });
  ASSERT_TRUE(goes_well());
  EXPECT_THAT(report.suspected,
              ElementsAre("node-1:idle[0] still waits for node-0:deaf[0] to answer Question"));
}

TEST_F(Stuck, ABoundOnStepsSuspectsOnlyACallThatTimeHasPassedBy) {
  app.role("heart", [](Agent& self) {
    self.every(1s, [] {});
    self.arg<bool>(0) ? increment_server(self) : deaf_server(self);
  });
  app.role("caller", [](Agent& self) {
    for (;;) to(self, "heart").call(Question{});
  });
  ASSERT_TRUE(passes({"check", "--steps=50", "--agent=heart true", "--agent=caller"}));
  EXPECT_THAT(report.suspected, IsEmpty());
  ASSERT_TRUE(passes({"check", "--steps=50", "--agent=heart false", "--agent=caller"}));
  EXPECT_THAT(report.suspected, ElementsAre(HasSubstr("caller[0] still waits")));
}

TEST_F(Stuck, TheListOfSuspectsIsCutShort) {
  app.role("deaf", deaf_server);
  app.role("sleeper", [](Agent& self) { self.sleep(2h); });
  app.role("forgotten", [](Agent& self) { to(self, "deaf").call(Question{}); }, 200);
  ASSERT_TRUE(passes({"sim", "--until=1h"}));
  EXPECT_EQ(report.suspected.size(), 51);
  EXPECT_EQ(report.suspected.back(), "and 150 more agents");
}

}  // namespace
}  // namespace amphi::test
