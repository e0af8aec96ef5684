// The command line: deployments, defaults, help, and what it refuses.
#include <nlohmann/json.hpp>

#include <amphi/text_file.hpp>

#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

class Command : public Scenario {
 public:
  Command() {
    app.role("server", increment_server);
    app.role(
        "client", [](Agent& self) { self.record("answer", to(self, "server").call(Question{self.rank()}).n); },
        2);
  }

  /// The message, if the words are refused as bad input.
  std::string refusal(Words words) {
    return perform(std::move(words)).exit_status == 2 ? report.failure : "accepted: " + output;
  }
};

TEST_F(Command, AnUnknownOptionIsNamedWithItsMode) {
  EXPECT_EQ(refusal({"sim", "--agnet", "client:3"}),
            R"(scenario sim: "--agnet" was not expected (did you mean "--agent"?); see --help)");
}

TEST_F(Command, AWordInTheWrongPlaceIsToldWhereItGoes) {
  EXPECT_THAT(refusal({"check", "--trace", "x.html"}), HasSubstr("(it is an option of sim, replay, run)"));
  EXPECT_THAT(refusal({"sim", "--agent", "server:3", "false"}), HasSubstr("put it in its role's quotes"));
  EXPECT_THAT(refusal({"sim", "--agent", "sever"}), Not(HasSubstr("quotes")));
}

TEST_F(Command, NoOutputOverwritesAnInputOrAnotherOutput) {
  const std::string text = "1s crash server";
  const std::string file = files.write("mine.json", text);
  const std::string given =
      deployment("<actor host='a' function='server'><argument value='" + file + "'/></actor>");
  for (const Words& words :
       std::vector<Words>{{"sim", "--faults", file, "--report", file},
                          {"sim", "--agent", "server " + file, "--model=none", "--report", file},
                          {"sim", given, "--trace", file},
                          {"run", given, "--report", file},
                          {"check", given, "--report", file},
                          {"replay", file, "--report", file}}) {
    EXPECT_THAT(refusal(words), HasSubstr("mine.json: is an input, which the"))
        << testing::PrintToString(words);
  }
  EXPECT_THAT(refusal({"sim", "--trace", file, "--report", file}), HasSubstr("cannot be both"));
  EXPECT_EQ(app.execute({"check", "--quiet", given, "--counterexample", file}).exit_status, 2);
  EXPECT_EQ(read_text(file), text);
}

TEST_F(Command, TheReportHoldsTheResultsAndWhatIsNeededToRepeatTheRun) {
  const std::string option =
      deployment("<actor host='a' function='server'/><actor host='b' function='client'/>");
  ASSERT_TRUE(passes({"sim", option, "--seed", "9", "--report", files.path("report.json")}));
  const auto json = nlohmann::json::parse(files.read("report.json"));
  EXPECT_EQ(json["format"], 1);
  EXPECT_EQ(json["outcome"], "ok");
  EXPECT_EQ(json["time"], report.time.count());
  EXPECT_EQ(json["messages"], 2);
  EXPECT_EQ(json["bytes"], 8);
  EXPECT_EQ(json["metrics"]["answer"],
            nlohmann::json::parse(R"({"count": 1, "sum": 1, "min": 1, "max": 1, "mean": 1})"));
  EXPECT_EQ(json["seed"], 9);
  EXPECT_EQ(json["options"], (Words{"sim", option, "--seed", "9"}));
  EXPECT_EQ(json["inputs"][files.path("deployment.xml")],
            "714ca83ff5331160065e2e9a6b83dc0a3a6c180353b471fb95ddb39dbf2f8d9d");
}

TEST_F(Command, CheckAddsExecutionsAndCoverageToTheReport) {
  ASSERT_TRUE(passes({"check", "--report", files.path("report.json")}));
  const auto json = nlohmann::json::parse(files.read("report.json"));
  EXPECT_EQ(json["executions"], 2);
  EXPECT_EQ(json["coverage"], "exhaustive");
}

TEST_F(Command, AModesDefaultsHoldUntilADeploymentIsGivenAndYieldToOtherOptions) {
  app.defaults("check", {"--agent", "server", "--agent", "client:4", "--executions", "5"});
  EXPECT_EQ(perform({"check"}).executions, 5);
  EXPECT_EQ(perform({"check", "--executions", "100"}).executions, 24);
  EXPECT_EQ(perform({"check", "--agent", "server", "--agent", "client:3"}).executions, 6);
  EXPECT_EQ(perform({"sim"}).messages, 4);
}

TEST_F(Command, HelpAndVersionSucceed) {
  ASSERT_TRUE(passes({"--help"}));
  EXPECT_THAT(output, HasSubstr("server:1 client:2"));
  ASSERT_TRUE(passes({"check", "--help"}));
  EXPECT_THAT(output, HasSubstr("--crashes"));
  ASSERT_TRUE(passes({"sim", "--version"}));
  EXPECT_THAT(output, testing::StartsWith("scenario (Amphi "));
}

TEST_F(Command, BadOptionsAreNamed) {
  EXPECT_THAT(refusal({"simulate"}), HasSubstr("simulate"));
  EXPECT_THAT(refusal({"sim", "--strategy", "dfs"}), HasSubstr("--strategy"));
  EXPECT_THAT(refusal({"sim", "--seed", "-1"}), HasSubstr(R"(--seed: "-1" is not a whole number)"));
  EXPECT_THAT(refusal({"sim", "--until", "5parsecs"}), HasSubstr(R"(unknown unit "parsecs")"));
  EXPECT_THAT(refusal({"sim", "--model", "ns3"}), HasSubstr(R"(--model: there is no model "ns3")"));
  EXPECT_THAT(refusal({"check", "--strategy", "bfs"}), HasSubstr(R"("bfs" is not dpor)"));
  EXPECT_THAT(refusal({"run", "--launcher", "k8s"}), HasSubstr(R"("k8s" is not local)"));
  EXPECT_THAT(refusal({"sim", "--agent", "clinet"}), HasSubstr(R"(no role "clinet" (did you mean "client"?))"));
  EXPECT_THAT(refusal({"sim", "--agent", "client:-3"}), HasSubstr("the count is"));
  EXPECT_THAT(refusal({"sim", "--agent", "client:0"}), HasSubstr("no agent to start"));
  EXPECT_THAT(refusal({"sim", "--agent", "client:9e7", "--agent", "client:9e7"}), HasSubstr("over the limit"));
  EXPECT_THAT(refusal({"sim", "--report", files.path("no/such/folder.json")}), HasSubstr("cannot be written"));
}

TEST_F(Command, ABadDeploymentIsRefusedWithFileLineAndCause) {
  const std::string ok = "<actor host='a' function='server'/>\n";
  EXPECT_THAT(refusal({"sim", deployment(ok + "<actor host='a' function='sever'/>")}),
              HasSubstr(R"(deployment.xml:3: scenario has no role "sever")"));
  EXPECT_THAT(refusal({"sim", deployment(ok + "<actor function='server'/>")}),
              HasSubstr(R"(deployment.xml:3: <actor> needs the attribute "host")"));
  EXPECT_THAT(refusal({"sim", deployment("<actor host='a' function='server' start_time='5' kill_time='2'/>")}),
              HasSubstr("deployment.xml:2: kill_time must be later"));
  EXPECT_THAT(refusal({"sim", deployment("<actor host='a' function='server' on_failure='RETRY'/>")}),
              HasSubstr("deployment.xml:2: on_failure is DIE or RESTART"));
  EXPECT_THAT(refusal({"sim", deployment("<zone id='z' routing='Full'/>")}),
              HasSubstr("give it to --platform"));
  EXPECT_THAT(refusal({"sim", deployment(ok),
                       platform("<zone id='z' routing='Full'><host id='A' speed='1f'/></zone>")}),
              HasSubstr(R"(deployment.xml:2: the platform has no host "a" (did you mean "A"?))"));
}

TEST_F(Command, ABadFaultFileIsRefusedWithFileLineAndCause) {
  EXPECT_THAT(refusal({"sim", faults("1 crash server\n2 crsh server")}),
              HasSubstr(R"(faults.txt:2: after the time comes one of)"));
  EXPECT_THAT(refusal({"sim", faults("-1 crash server")}),
              HasSubstr("faults.txt:1: the time \"-1\" is negative"));
  EXPECT_THAT(refusal({"sim", faults("crash server")}),
              HasSubstr("faults.txt:1: the time \"crash\" is not a number"));
  EXPECT_THAT(refusal({"sim", faults("1 crash client[2]")}),
              HasSubstr("faults.txt:1: \"client[2]\" is no deployed role"));
  EXPECT_THAT(refusal({"sim", faults("1 partition node-0 | server")}), HasSubstr("\"node-0\" is on two sides"));
  EXPECT_THAT(refusal({"sim", faults("1 churn server up=1s")}), HasSubstr("faults.txt:1: write churn"));
  EXPECT_THAT(refusal({"sim", faults("1,500 crash server")}), HasSubstr("\"1,500\" is ambiguous"));
  EXPECT_THAT(refusal({"sim", faults("1,500,crash,server")}), HasSubstr("faults.txt:1: commas part this line"));
  EXPECT_THAT(refusal({"sim", faults("Crash test\n1 crash server")}), HasSubstr("and # before a title"));
  EXPECT_THAT(refusal({"sim", faults("1 5 crash server")}), HasSubstr("\"1 5\" is not a number"));
  EXPECT_THAT(refusal({"run", faults("1 slow node-0 2")}),
              HasSubstr("faults.txt:1: run cannot change the speed of a real machine"));
}

TEST_F(Command, TheTitleOfAHostsFileIsNamedAndNotDialled) {
  perform({"run", "--launcher=ssh", "--ssh=false", "--hosts", files.write("hosts", "Machines\n127.0.0.1")});
  EXPECT_THAT(output, HasSubstr(R"(hosts:1: "Machines" is skipped as a title)"));
  EXPECT_THAT(report.failure, HasSubstr("127.0.0.1"));
}

TEST_F(Command, TheTitleOfAHostsFileMayHaveRules) {
  perform({"run", "--launcher=ssh", "--ssh=false", "--hosts",
           files.write("hosts", "=== Machines ===\n-----\n127.0.0.1")});
  EXPECT_THAT(output, HasSubstr(R"(hosts:1: "=== Machines ===" is skipped as a title)"));
  EXPECT_THAT(report.failure, HasSubstr("127.0.0.1"));
}

TEST_F(Command, FilesAsPeopleSaveThemReadLikeCleanOnes) {
  const std::string saved =
      "\xEF\xBB\xBFMy faults\r\ntime;action;target\r\n\r\n;;\r\n0 s;CRASH;\"server[0]\";\r\n";
  EXPECT_THAT(perform({"sim", faults(saved)}).failure, HasSubstr("node-0:server[0] is not there"));

  std::string utf16 = "\xFF\xFE";
  for (const char c : std::string("\r\n<Platform><ACTOR Host=' a ' Function='server'/>\r\n<process host='b' "
                                  "function='client'/></Platform>"))
    utf16 += {c, '\0'};
  ASSERT_TRUE(passes({"sim", "--deployment", files.write("utf16.xml", utf16)}));
  EXPECT_EQ(report.messages, 2);
}

}  // namespace
}  // namespace amphi::test
