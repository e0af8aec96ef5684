// The faults that only sim has, since they need links, profiles or the time that data takes.
#include "tests/sim/two_hosts.hpp"

namespace amphi::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using Links = TwoHosts;

TEST_F(Links, WhenBandwidthChangesTheRestIsSharedAnew) {
  add_stream({3e6});
  files.write("bandwidth.profile", "1.01 4000000\n");
  EXPECT_THAT(arrivals_with({wire("bandwidth='1MBps' latency='10ms' bandwidth_file='bandwidth.profile'"),
                             "--model=cm02"}),
              are_about({1.51}));
  EXPECT_THAT(arrivals_with({wire(), "--model=cm02", faults("1.01 slow wire 2")}), are_about({5.01}));
}

TEST_F(Links, ALatencyProfileTimesTheMessagesThatFollow) {
  add_stream({1000, 1000}, 2s);
  files.write("latency.profile", "1 0.5\n");
  EXPECT_THAT(
      arrivals_with({wire("bandwidth='1MBps' latency='10ms' latency_file='latency.profile'"), "--model=cm02"}),
      are_about({0.011, 2.501}));
}

TEST_F(Links, AShortCutOnlyDelaysTheStream) {
  add_stream({1e6, 1e6, 1e6});
  files.write("state.profile", "1.5 0\n3.5 1\n");
  EXPECT_THAT(
      arrivals_with({wire("bandwidth='1MBps' latency='10ms' state_file='state.profile'"), "--model=cm02"}),
      are_about({1.01, 4.01, 5.01}));
  EXPECT_THAT(arrivals_with({wire(), "--model=cm02", faults("1.5 partition a | b\n3.5 heal")}),
              are_about({1.01, 4.01, 5.01}));
  EXPECT_THAT(losses, IsEmpty());
}

TEST_F(Links, ALongPartitionLeavesAPrefixAndALaterSendOpensANewConnection) {
  add_stream({1e3, 1e3, 1e3, 1e3, 1e3, 1e3}, 10s);
  arrivals_with({wire(), "--model=cm02", "--stall=25s", faults("5 partition sender\n38 heal")});
  EXPECT_THAT(numbers, ElementsAre(0, 4, 5));
  EXPECT_THAT(losses, ElementsAre(35));
}

TEST_F(Links, ACutLinkIsSilentUntilTheConnectionBreaks) {
  app.role("client", [](Agent& self) {
    self.sleep(1s);
    thrown_by<Timeout>(self, [&] { to(self, "server").call(Question{}, 10s); });
    thrown_by<Unreachable>(self, [&] { to(self, "server").call(Question{}, 100s); });
    self.record("at", self.now());
    thrown_by<Unreachable>(self, [&] { self.connect(self.peers("server")[0], 5s); });
  });
  app.role("server", increment_server);
  ASSERT_TRUE(passes({"sim", wire(), faults("0.025 crash wire")}));
  EXPECT_EQ(sum("at"), 31);
}

TEST_F(Links, ACrashLosesWhatIsInFlightEitherWay) {
  add_stream({1e6, 1e6, 1e6});
  arrivals_with({wire(), "--model=cm02", faults("1.5 crash sender")});
  EXPECT_THAT(numbers, ElementsAre(0));
  arrivals_with({wire(), "--model=cm02", faults("1.5 crash receiver"), "--restart=receiver"});
  EXPECT_THAT(numbers, ElementsAre(0));
  EXPECT_THAT(losses, are_about({1.510048}));
}

TEST_F(Links, HostsWithoutARouteAreBothNamed) {
  add_stream({1000});
  EXPECT_EQ(
      perform(
          {"sim",
           platform("<zone id='z' routing='Full'><host id='a' speed='1f'/><host id='b' speed='1f'/></zone>")})
          .exit_status,
      2);
  EXPECT_THAT(report.failure, testing::ContainsRegex("\"a\".*\"b\""));
}

class Hosts : public TwoHosts {
 public:
  Hosts() {
    app.role("agent", [this](Agent& self) {
      arrivals.push_back(self.now().count());
      self.sleep(Duration(self.arg(0, forever.count())));
    });
  }

  const std::vector<double>& starts(const std::string& host, const std::string& actor, Words more = {}) {
    more.insert(more.end(), {wire("bandwidth='1MBps'", "speed='1f' " + host + ">"),
                             deployment("<actor host='a' function='agent' " + actor + "</actor>")});
    return arrivals_with(more);
  }
};

TEST_F(Hosts, AStateProfileRestartsOnlyThoseDeployedToRestart) {
  files.write("state.profile", "10 0\n11 1\n");
  EXPECT_THAT(starts("state_file='state.profile'", "on_failure='RESTART'>"), ElementsAre(0, 11));
  EXPECT_THAT(starts("state_file='state.profile'", ">"), ElementsAre(0));
}

TEST_F(Hosts, AProfileThatRepeatsDoesNotKeepAFinishedRunGoing) {
  files.write("state.profile", "10 0\n11 1\nLOOPAFTER 9\n");
  EXPECT_THAT(starts("state_file='state.profile'", "on_failure='RESTART'><argument value='15'/>"),
              ElementsAre(0, 11));
  EXPECT_EQ(report.time, 26s);
}

TEST_F(Hosts, AnAgentOnAHostThatIsOffDoesNotStartAndIsNamed) {
  EXPECT_THAT(starts("state='OFF'", ">"), IsEmpty());
  EXPECT_THAT(output, HasSubstr("warning: a:agent[0] does not start, because its host is off"));
  EXPECT_THAT(starts("state='OFF'", ">", {faults("7 restart a")}), ElementsAre(7));
}

TEST_F(Hosts, AnOutageBeforeAnAgentsStartTimeDoesNotTouchIt) {
  files.write("state.profile", "1 0\n2 1\n");
  EXPECT_THAT(starts("state_file='state.profile'", "start_time='5'>"), ElementsAre(5));
}

using Seeds = Scenario;

TEST_F(Seeds, JitterFindsARaceAndTheSeedRepeatsIt) {
  app.role("receiver",
           [](Agent& self) { self.expect(self.receive<Note>().message.n != 5, "the last came first"); });
  app.role("sender", [](Agent& self) { to(self, "receiver").send(Note{self.rank()}); }, 6);
  ASSERT_TRUE(passes({"sim"}));
  ASSERT_EQ(perform({"sim", "--seeds", "200"}).outcome, Outcome::violation);
  const std::string seed = std::to_string(report.seed);
  EXPECT_EQ(report.executions, report.seed);
  EXPECT_THAT(report.failure, HasSubstr("seed " + seed + " fails"));
  EXPECT_EQ(perform({"sim", "--seeds", "1", "--seed", seed}).outcome, Outcome::violation);
}

TEST_F(Seeds, RandomCrashesAndDropsAreInjectedAndListed) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) {
    for (int n = 0; n < 20; ++n) to(self, "server").call(Question{});
  });
  ASSERT_TRUE(passes({"sim", "--seeds", "20"}));
  EXPECT_EQ(report.executions, 20);
  EXPECT_EQ(perform({"sim", "--seeds", "20", "--crashes", "1"}).exit_status, 1);
  EXPECT_THAT(report.failure, HasSubstr("injected: node-0:server[0] crashes at"));
  EXPECT_EQ(perform({"sim", "--seeds", "20", "--drops", "1"}).exit_status, 1);
  EXPECT_THAT(report.failure, HasSubstr("breaks its connection"));
}

}  // namespace
}  // namespace amphi::test
