// What a monitor leaves undecided, as kv::linearizable may, is neither a failure nor a silent pass.
#include "core/results/monitor_run.hpp"
#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

AMPHI_SUITE(Undecided, "sim", "check", "run");

TEST_P(Undecided, IsABoundThatIsNamed) {
  app.role("agent", [](Agent& self) { self.record("choice", self.choose(2)); });
  app.monitor("hard", [](Monitor& monitor) { detail::MonitorRun::of(monitor).meet_bound("its limit"); });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(report.coverage, Coverage::bounded);
  EXPECT_THAT(report.bounds, testing::ElementsAre("its limit"));
  EXPECT_THAT(output,
              HasSubstr(is("check") ? "(stopped by its limit)" : "warning: a monitor could not decide"));
  if (is("run")) return;

  ASSERT_TRUE(goes_well({is("sim") ? "--seeds=2" : "--jobs=2"}));
  EXPECT_THAT(report.bounds, testing::ElementsAre("its limit"));
}

}  // namespace
}  // namespace amphi::test
