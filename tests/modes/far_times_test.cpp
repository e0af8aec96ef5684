// Times and timeouts that are too large for any clock. Under UBSan these also show that nothing overflows.
#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

/// Past 32 bits of seconds, past 64 bits of nanoseconds, and on to the end of a double.
constexpr std::array far_times = {Duration(3e9),   Duration(9.3e9), Duration(std::chrono::hours::max()),
                                  Duration(1e300), Duration::max(), forever};

void answer_slowly(Agent& self) {
  self.serve<Question>([&](const Question& question) {
    self.sleep(2ms);
    return Answer{question.n};
  });
  self.run();
}

AMPHI_SUITE(FarTimes, "sim", "check", "run");

TEST_P(FarTimes, AFarTimeoutDoesNotExpire) {
  app.role("server", answer_slowly);
  app.role("client", [](Agent& self) {
    for (const Duration far : far_times) {
      const Socket server = self.connect(self.peers("server")[0], far);
      self.record("answers", server.call(Question{1}, far).n);
    }
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answers"), far_times.size());
}

TEST_P(FarTimes, AFarSleepOrTimerDoesNotEndAndAFarNegativeOneEndsAtOnce) {
  app.role(
      "sleeper",
      [](Agent& self) {
        const Duration far = far_times.at(static_cast<std::size_t>(self.rank()));
        self.sleep(-far);
        self.expect(!self.receive<Note>(-far));
        self.record("began", 1);
        self.after(far, [&] { self.expect(false, "the timer fired"); });
        self.every(far, [&] { self.expect(false, "the period passed"); });
        self.run_for(5ms);
        self.sleep(far);
        self.expect(false, "the sleep ended");
      },
      far_times.size());
  app.role("clock", [](Agent& self) { self.sleep(1h); });
  ASSERT_TRUE(goes_well({"--until=1s"}));
  EXPECT_EQ(count("began"), far_times.size());
}

TEST_P(FarTimes, AFarHorizonOrStallIsNeverReached) {
  app.role("server", answer_slowly);
  app.role("client", [](Agent& self) { self.record("answers", to(self, "server").call(Question{1}).n); });
  for (const std::string far : {"3e9", "1e10", "1e308"}) {
    ASSERT_TRUE(goes_well({"--until=" + far, "--stall=" + far})) << far;
    EXPECT_EQ(sum("answers"), 1) << far;
  }
}

TEST_F(Scenario, ASimulationGoesOnAtTheEndOfTimeAndItsTraceHoldsNumbers) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) {
    for (const double seconds : {1e10, 1e19, 1e300, 1e308}) {
      self.sleep(Duration(seconds));
      self.record("answers", to(self, "server").call(Question{0}).n);
      self.compute(1e9);
    }
  });
  for (const std::string trace : {"trace.json", "trace.paje"}) {
    ASSERT_TRUE(passes({"sim", "--model=tcp", "--trace", files.path(trace)}));
    EXPECT_EQ(sum("answers"), 4);
    EXPECT_EQ(report.time, Duration(1e308 + 1e300));
    EXPECT_THAT(files.read(trace), Not(testing::ContainsRegex("[ :](inf|nan)[ ,]")));
  }
}

}  // namespace
}  // namespace amphi::test
