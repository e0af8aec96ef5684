// Tests that platforms and profiles read the same however people spell their numbers.
#include <gmock/gmock.h>

#include "tests/platform/platforms.hpp"

namespace amphi::test {
namespace {

using testing::HasSubstr;

double speed_of(const std::string& attributes, const std::string& others = "") {
  return load("<host id='h' " + attributes + "/>" + others).machine(0).speed;
}

TEST(Speed, ListsPowerStates) {
  EXPECT_EQ(speed_of("speed='2Gf,1Gf' pstate='1.0'"), 1e9);
  EXPECT_EQ(speed_of("speed='2Gf,0f' pstate='1'"), 0);
  EXPECT_EQ(speed_of("speed='2.5Gf, 1Gf,0'"), 2.5e9);
  EXPECT_EQ(speed_of("speed='2e9,1e9'"), 2e9);
  EXPECT_EQ(speed_of("speed='2000000000,1000000000'"), 2e9);
  EXPECT_EQ(speed_of("speed='100,50,20'"), 100);
  EXPECT_EQ(speed_of("speed='200,100' pstate='1'"), 100);
}

TEST(Speed, IsRefusedIfACommaCouldBelongToANumber) {
  for (const std::string speed :
       {"2,5E+09", "1,000,000,000", "2,5", "0,5Gf", "1,250 Mf", "2,5Gf,1,5Gf", "1,500,000.5",
        "2,000,000,1,000,000", "1000000000,5", "1 500,5 Mf", "1500000,5kf"}) {
    EXPECT_THAT(error_from([&] { speed_of("speed='" + speed + "'"); }),
                HasSubstr("p.xml:1: speed \"" + speed + "\" is ambiguous, since a comma"));
  }
}

TEST(Speed, HasADecimalCommaIfOtherNumbersDo) {
  EXPECT_EQ(speed_of("speed='2,5 Gflop/s'", "<link id='l' bandwidth='1 Gbit/s' latency='0,5 msec'/>"), 2.5e9);
  EXPECT_EQ(speed_of("speed='1 500,5 Mf'", "<link id='l' bandwidth='1' latency='0,5'/>"), 1500.5e6);
}

TEST(Spelling, APlatformHasOneDecimalMark) {
  const auto bandwidth = [](const std::string& latency, const std::string& others = "") {
    const std::string link = "<link id='l' bandwidth='1,250 MB/s' latency='" + latency + "'/>";
    return route_in(load(hosts("a b") + link + route("a", "b", "l") + others), "a", "b").hops.at(0).bandwidth;
  };
  EXPECT_EQ(bandwidth("1,5 sec"), 1.25e6);
  EXPECT_EQ(bandwidth("1.5 sec"), 1.25e9);
  EXPECT_THAT(error_from([&] { bandwidth("50 \u03BCs"); }), HasSubstr("is ambiguous"));
  EXPECT_THAT(error_from([&] { bandwidth("1,5ms", "\n<host id='c' speed='1.5Gf'/>"); }),
              HasSubstr(R"(p.xml:2: the number "1.5Gf" goes with a decimal point, but "1,5ms" on line 1)"));
}

TEST(Spelling, WholeNumbersMayHaveDecimalsOrAnExponent) {
  EXPECT_EQ(load("<host id='h' speed='1' core='4.0'/>").machine(0).cores, 4);
  EXPECT_EQ(load(cluster("1.0-1e3")).host_count(), 1000U);
  EXPECT_EQ(load(cluster("001,002")).host_count(), 2U);
  EXPECT_THAT(error_from([] { load(cluster("1-10,000")); }), HasSubstr(R"(radical "1-10,000" is ambiguous)"));
}

TEST(Spelling, HugeTagsAndDeepNestingAreRefused) {
  EXPECT_EQ(error_from([] { speed_of("speed='" + std::string(2 << 20, ',') + "'"); }),
            "p.xml:1: this tag does not end within the limit of 1 MiB");
  std::string opening = "<!-- it's <a> -->\n";
  for (int depth = 0; depth < 1000; ++depth) opening += "<a b='/>'>";
  EXPECT_EQ(error_from([&] { load(opening); }), "p.xml:2: elements are nested beyond the limit of 1000");
}

struct SavedProfile : testing::Test, Reading {
  std::string steps(const std::string& saved) {
    return sim::Profile({"f", saved}, sim::Profile::Of::bandwidth, inputs).text();
  }
};

TEST_F(SavedProfile, ReadsLikeACleanOne) {
  for (const char* saved :
       {"0.5 1000\n1.250 2500", "0,5 1000\n1,250 2.500", "time;value\n0,5;1 000\n;\n1,250;2500",
        "0.5,1000\n1.25,2500", "0.5,1 kB/s\n1.25,20 kbit/s", "\"0,5\",1000\n\"1,25\",2500",
        "500 ms\t1 kB/s\n1.25 s\t20 kbit/s"}) {
    EXPECT_EQ(steps(saved), "0.5 1000\n1.25 2500\n") << saved;
  }
  EXPECT_EQ(warnings, Lines{R"(f:1: "time;value" is skipped as a title or header)"});
}

TEST_F(SavedProfile, IsRefusedIfItCouldBeMisread) {
  const auto error = [this](const std::string& saved) { return error_from([&] { steps(saved); }); };
  EXPECT_THAT(error("0 1\n1,250 2"), HasSubstr(R"(f:2: time "1,250" is ambiguous)"));
  EXPECT_THAT(error("0,5;1\n1,5"), HasSubstr(R"(f:2: "1,5" could be one number or two)"));
  EXPECT_THAT(error("time (ms);value\n1;2"), HasSubstr(R"(f:1: this header gives the unit "ms")"));
  for (const std::string header : {"hour,load", "time,MB/s", "time,bw (mbps)", "time/ms;bw", "time_h,bw",
                                   "time;load %", "time;rate in MB/s"})
    EXPECT_THAT(error(header + "\n1;2"), HasSubstr("f:1: this header gives the unit")) << header;
  EXPECT_THAT(error("value;time\n1;2"), HasSubstr("f:1: this header has the time second"));
  EXPECT_THAT(error("O 1\n1 2"), HasSubstr(R"(f:1: time "O" is not a number)"));
  EXPECT_THAT(error("PERIODICTY 10\n1 2"), HasSubstr(R"(f:1: time "PERIODICTY" is not a number)"));
}

}  // namespace
}  // namespace amphi::test
