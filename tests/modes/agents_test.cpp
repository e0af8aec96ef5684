// An agent's identity, peers, ports, children, storage, chance and output.
#include <unistd.h>

#include <sys/mman.h>

#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

AMPHI_SUITE(Agents, "sim", "check", "run");

TEST_P(Agents, KnowWhoTheyAreFromTheCommandLine) {
  app.role("unused", [](Agent& self) { self.expect(false); });
  app.role("peer", [](Agent& self) {
    const int rank = self.rank();
    self.expect(self.role() == "peer" && self.host() == fmt::format("node-{}", rank));
    self.expect(self.peers("peer").size() == 3 && self.peers("peer")[rank] == self.address() &&
                self.peers("unused").empty());
    self.expect(std::ranges::is_sorted(self.peers("peer")));
    self.expect(self.connect(to_string(self.address())).peer() == self.address());
    thrown_by<Error>(self, [&] { self.peers("pear"); });
    if (rank < 2) {
      self.expect(self.args() == Words{"1e3", "two words", "250ms", "yes"});
      self.expect(self.arg<Duration>(2) == 250ms && self.arg<bool>(3) &&
                  self.arg<std::string>(1) == "two words");
    }
    self.record("first", self.arg(0, 7));
  });
  ASSERT_TRUE(goes_well({"--agent", "peer:2 1e3 'two words' 250ms yes", "--agent", "peer"}));
  EXPECT_EQ(sum("first"), 2007);
}

TEST_P(Agents, ComeFromADeploymentFileWithPropertiesAndStartTimes) {
  app.role("early", [](Agent& self) {
    self.expect(self.host() == "alpha" && self.arg<std::string>(0) == " a \"b\" " &&
                self.property("tier") == "gold" && !self.property("x"));
    to(self, "late").send(Note{4});
  });
  app.role("late", [](Agent& self) {
    self.record("started", self.now());
    self.record("kept", self.receive<Note>().message.n);
  });
  ASSERT_TRUE(goes_well({deployment(
      R"(<actor host="alpha" function="early"><argument value=' a "b" '/><prop id="tier" value="gold"/></actor>
                                       <process host="beta" function="late" start_time="0.05"/>)")}));
  EXPECT_GE(sum("started"), 0.05);
  EXPECT_EQ(sum("kept"), 4);
}

TEST_P(Agents, AnArgumentIsSpelledLikeAnyOtherNumber) {
  app.role("agent", [](Agent& self) { self.record("sum", self.arg<double>(0) + self.arg<int>(1)); });
  ASSERT_TRUE(goes_well({"--agent", "agent 2,5 1,000,000"}));
  EXPECT_EQ(sum("sum"), 1'000'002.5);
  EXPECT_EQ(go({"--agent", "agent 1,250 1"}).exit_status, 2);
}

TEST_P(Agents, ABadArgumentIsTheInputsFault) {
  app.role("agent", [](Agent& self) { self.arg<int>(0); });
  EXPECT_EQ(go({"--agent", "agent 1.5"}).exit_status, 2);
  EXPECT_THAT(report.failure, HasSubstr(R"(node-0:agent[0]: argument 0 is "1.5", not a whole number)"));
}

TEST_P(Agents, APeerThatIsNotDeployedIsTheInputsFault) {
  app.role("server", increment_server);
  app.role("client", [](Agent& self) { to(self, "server").call(Question{}); });
  EXPECT_EQ(go({"--agent", "client"}).exit_status, 2);
  EXPECT_THAT(report.failure, HasSubstr("there is no server[0]: the deployment has 0 of that role"));
}

TEST_P(Agents, ADurationIsNotRoundedToFitItsType) {
  app.role("agent", [](Agent& self) { self.record("seconds", self.arg(0, 1s)); });
  ASSERT_TRUE(goes_well({"--agent", "agent 3000ms"}));
  EXPECT_EQ(sum("seconds"), 3);
  EXPECT_EQ(go({"--agent", "agent 250ms"}).exit_status, 2);
  EXPECT_THAT(report.failure, HasSubstr(R"(argument 0 is "250ms", not a whole multiple of 1 s)"));
}

TEST_P(Agents, ThatAreSpawnedAtTheStartListenBeforeAnyMessageIsDelivered) {
  app.role("client", [](Agent& self) { self.record("answer", self.connect("node-1:7").call(Question{1}).n); });
  app.role("grandparent", [](Agent& self) { self.spawn("parent"); });
  app.role("parent", [](Agent& self) { self.spawn("server"); }, 0);
  app.role(
      "server",
      [](Agent& self) {
        self.listen(7);
        increment_server(self);
      },
      0);
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answer"), 2);
}

TEST_P(Agents, ThatFirstReadTheirDiskListenBeforeAnyMessageIsDelivered) {
  PlatformBuilder builder;
  builder.host({.name = "node-0",
                .disks = {{.name = "d", .read_bandwidth = 1e6, .write_bandwidth = 1e6, .seek_time = 0.5}}});
  builder.host({.name = "node-1"}).link({.name = "l", .bandwidth = 1e8});
  app.platform(builder.route({.from = "node-0", .to = "node-1", .links = {"l"}}));
  app.role("server", [](Agent& self) {
    self.storage().put("starts", self.storage().get<int>("starts").value_or(0) + 1);
    self.listen(7);
    increment_server(self);
  });
  app.role("client", [](Agent& self) {
    self.sleep(1ms);
    self.record("answer", self.connect("node-0:7").call(Question{1}).n);
    thrown_by<Unreachable>(self, [&] { self.connect("node-0:8").call(Question{}); });
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answer"), 2);
}

TEST_P(Agents, AllReachTheirFirstBlockingCallBeforeAnyMessageIsDelivered) {
  app.role(
      "peer",
      [](Agent& self) {
        self.connect(fmt::format("node-{}:4000", (self.rank() + 1) % 3)).send(Note{1});
        to(self, "peer", (self.rank() + 1) % 3).send(Note{2});
        if (self.rank() == 2) usleep(50'000);
        self.listen(4000);
        self.on_lost([&](Address) { self.expect(false, "a port was not there yet"); });
        const int first = self.receive<Note>().message.n;
        self.record("digits", 10 * first + self.receive<Note>().message.n);
      },
      3);
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("digits"), 36);
}

TEST_P(Agents, TwoHostsListenOnOnePortAndOneHostCannotTwice) {
  app.role("server", [](Agent& self) {
    self.expect(to_string(self.listen(80)) == self.host() + ":80");
    self.serve<Question>([&](const Question&) { return Answer{self.rank()}; });
    self.on<Note>([&](const Received<Note>& note) { note.from.send(Note{self.rank()}); });
    self.run();
  });
  app.role("client", [](Agent& self) {
    self.record("digits",
                10 * self.connect("b:80").call(Question{}).n + self.connect("a:80").call(Question{}).n);
    thrown_by<Error>(self, [&] { self.listen(80); });
    const Socket by_port = self.connect("b:80");
    by_port.send(Note{});
    self.record("from b", by_port.receive<Note>().message.n);
  });
  ASSERT_TRUE(
      goes_well({deployment("<actor host='a' function='server'/><actor host='b' function='server'/><actor "
                            "host='a' function='client'/>")}));
  EXPECT_EQ(sum("digits"), 10);
  EXPECT_EQ(sum("from b"), 1);
}

TEST_P(Agents, APortWithNoListenerRefusesAndPatienceWaitsForOne) {
  app.role("server", [](Agent& self) {
    self.sleep(300ms);
    self.listen(7);
    increment_server(self);
  });
  app.role("client", [](Agent& self) {
    const Socket early = self.connect("node-0:7");
    thrown_by<Unreachable>(self, [&] { early.call(Question{}); });
    self.on_lost([&](Address peer) { self.record("lost", peer == early.peer() ? 1 : 0); });
    self.run_one();
    thrown_by<Unreachable>(self, [&] { self.connect("node-0:8", 10ms); });
    thrown_by<Error>(self, [&] { self.connect("no port"); });
    self.record("answer", self.connect("node-0:7", 20s).call(Question{1}).n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("lost"), 1);
  EXPECT_EQ(sum("answer"), 2);
}

TEST_P(Agents, MayReturnWithARefusalUnreadAndAListenAfterComputingIsNotThereAtTheStart) {
  app.role("server", [](Agent& self) {
    self.compute(3e8);
    self.listen(80);
  });
  app.role("client", [](Agent& self) {
    thrown_by<Unreachable>(self, [&] { self.connect("node-0:80").call(Question{}); });
    self.record("refused", 1);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(count("refused"), 1);
}

TEST_P(Agents, AClosedSocketDeliversWhatWasSentAndOpensAgain) {
  app.role("sender", [](Agent& self) {
    const Socket socket = to(self, "receiver");
    socket.send(Bulk{1, 1e6});
    socket.close();
    socket.send(Bulk{2, 0});
  });
  app.role("receiver", [](Agent& self) {
    const int first = self.receive<Bulk>().message.n;
    self.record("digits", 10 * first + self.receive<Bulk>().message.n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("digits"), 12);
}

TEST_P(Agents, SpawnAgentsOnTheirHostThatOthersCanReach) {
  app.role("parent", [](Agent& self) {
    const Address child = self.spawn("child", {"20"});
    self.expect(to_string(child) == "node-0:parent[0]+1" && self.connect("node-0:parent[0]+1").peer() == child);
    self.connect(child).send(Note{});
  });
  app.role(
      "child",
      [](Agent& self) {
        self.expect(self.host() == "node-0" && self.rank() == 0 && self.peers("child").empty());
        self.receive<Note>();
        to(self, "stranger").send(Note{self.arg<int>(0)});
        increment_server(self);
      },
      0);
  app.role("stranger", [](Agent& self) {
    const auto [note, child] = self.receive<Note>();
    self.record("answer", child.call(Question{note.n}).n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("answer"), 21);
}

TEST_P(Agents, DrawTheSameRandomNumbersInEveryMode) {
  app.role(
      "agent",
      [](Agent& self) {
        self.choose(1);
        self.record(fmt::format("draw {}", self.rank()), static_cast<double>(self.random().below(1'000'000)));
      },
      2);
  ASSERT_TRUE(goes_well({"--seed", "42"}));
  EXPECT_EQ(sum("draw 0"), 188334);
  EXPECT_EQ(sum("draw 1"), 952767);
}

AMPHI_SUITE(Choices, "sim", "run");

TEST_P(Choices, FollowFromTheSeedAndFromNoFork) {
  app.role("agent", [](Agent& self) {
    self.record("forked", static_cast<double>(self.random().fork(0).below(1'000'000)));
    self.record("chosen", self.choose(1'000'000));
  });
  ASSERT_TRUE(goes_well({"--seed", "42"}));
  EXPECT_EQ(sum("forked"), 870351);
  EXPECT_EQ(sum("chosen"), 503299);
}

TEST(Random, GivesTheNumbersThatStoredRunsWereMadeWith) {
  EXPECT_EQ(Random(0)(), 0xe220a8397b1dcdaf);  // SplitMix64's published first output.
  Random random(7);
  EXPECT_NEAR(random.uniform(), 0.38983, 1e-5);
  EXPECT_NEAR(random.uniform(1s, 1500ms).count(), 1.00839, 1e-5);
  EXPECT_DOUBLE_EQ(random.exponential(2s).count(), 4.6204419567462818);
  std::string letters = "abcdefgh";
  random.shuffle(letters);
  EXPECT_EQ(letters, "abecghfd");
}

TEST_P(Agents, ThatAreSpawnedStartWithEmptyStorage) {
  app.role("parent", [](Agent& self) { self.spawn("child"); });
  app.role(
      "child",
      [](Agent& self) {
        self.record("found", self.storage().get<int>("mark").value_or(0));
        self.storage().put("mark", 1);
        self.record("kept", self.storage().get<int>("mark").value_or(0));
      },
      0);
  for (int run = 0; run < 2; ++run) {
    ASSERT_TRUE(goes_well(is("run") ? Words{"--storage", files.path("kept")} : Words{}));
    EXPECT_EQ(sum("found"), 0);
    EXPECT_EQ(sum("kept"), 1);
  }
}

TEST_P(Agents, ComputeAndMeasureTakeTheirTime) {
  app.role("agent", [](Agent& self) {
    self.compute(2e7);
    self.record("computed by", self.now());
    self.record("result", self.measured([] { return 42; }));
  });
  ASSERT_TRUE(goes_well());
  EXPECT_GE(sum("computed by"), is("check") ? 0 : 0.02);
  EXPECT_EQ(sum("result"), 42);
}

TEST_P(Agents, MeasureOnceInEachPlaceWhateverTheFunctionsType) {
  app.role("agent", [](Agent& self) {
    const std::function<void()> first = [&] { self.record("first", 1); };
    const std::function<void()> second = [&] { self.record("second", 1); };
    for (int round = 0; round < 3; ++round) {
      self.measured_once(first);
      self.measured_once(second);
    }
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(count("first"), is("sim") ? 1 : 3);
  EXPECT_EQ(count("second"), count("first"));
}

TEST_P(Agents, KeepTheirOwnExceptionsWhileTheyBlockInACatch) {
  app.role(
      "agent",
      [](Agent& self) {
        try {
          try {
            throw std::runtime_error(std::to_string(self.rank()));
          } catch (const std::exception&) {
            self.sleep(1ms * (self.rank() + 1));
            throw;
          }
        } catch (const std::exception& error) {
          self.record("own", error.what() == std::to_string(self.rank()) ? 1 : 0);
        }
      },
      3);
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("own"), 3);
}

template <class Stored, class Other>
void expect_told_apart(Agent& self) {
  self.storage().put("value", Stored{});
  self.expect(self.storage().get<Stored>("value").has_value());
  const auto error = thrown_by<Error>(self, [&] { self.storage().get<Other>("value"); });
  self.record("told apart", std::string_view(error.what()).ends_with("than it is read as") ? 1 : 0);
}

TEST_P(Agents, ReadNoStoredValueAsAnotherStandardType) {
  app.role("agent", [](Agent& self) {
    expect_told_apart<std::chrono::sys_seconds, std::chrono::sys_time<std::chrono::milliseconds>>(self);
    expect_told_apart<std::unique_ptr<int>, std::shared_ptr<int>>(self);
    expect_told_apart<std::u16string, std::u32string>(self);
    expect_told_apart<std::bitset<7>, std::bitset<8>>(self);
    expect_told_apart<std::complex<float>, std::complex<double>>(self);
    expect_told_apart<std::monostate, std::bitset<8>>(self);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("told apart"), 6);
}

TEST_P(Agents, StoreTypedValuesOfTheirOwn) {
  app.role(
      "agent",
      [](Agent& self) {
        const Storage storage = self.storage();
        self.expect(!storage.get<int>("rank"));
        storage.put("rank", self.rank());
        storage.put("", "text");
        storage.put("notes", std::vector<Note>{{1}, {2}});
        self.sleep(5ms);
        self.expect(storage.get<int>("rank") == self.rank() && storage.get<std::string>("") == "text");
        thrown_by<Error>(self, [&] { storage.get<double>("rank"); });
        storage.erase("rank");
        self.expect(!storage.get<int>("rank"));
        self.record("last", storage.get<std::vector<Note>>("notes")->back().n);
      },
      2);
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("last"), 4);
}

TEST_P(Agents, CannotStoreMoreThanTheLimitAndKeepWhatTheyHad) {
  app.role("agent", [](Agent& self) {
    // Pages that are never touched take no memory.
    constexpr std::size_t bytes = 999'999'000;
    void* const zeros = mmap(nullptr, bytes, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    self.expect(zeros != MAP_FAILED);
    self.storage().put("small", 1);
    const auto error =
        thrown_by<Error>(self, [&] { self.storage().put({static_cast<char*>(zeros), bytes}, 'x'); });
    munmap(zeros, bytes);
    self.expect(std::string_view(error.what()).ends_with("is 999999000 bytes"), "{}", error.what());
    self.record("kept", self.storage().get<int>("small").value_or(0));
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("kept"), 1);
}

AMPHI_SUITE(Logs, "sim", "run");

TEST_P(Logs, AreStampedFilteredAndMergedInOrderOfTime) {
  app.role(
      "talker",
      [](Agent& self) {
        self.sleep(self.rank() == 0 ? 200ms : 0ms);
        self.debug("hidden");
        self.rank() == 0 ? self.warn("second {{}}") : self.log("first {}", Note{1});
      },
      2);
  ASSERT_TRUE(goes_well());
  EXPECT_THAT(output,
              testing::ContainsRegex("^\\[0\\.[0-9]{6}\\] \\[node-1:talker\\] first Note\\{n: 1\\}\n"
                                     "\\[0\\.[0-9]{6}\\] \\[node-0:talker\\] warning: second \\{\\}\n"));
  ASSERT_TRUE(goes_well({"--log", "debug"}));
  EXPECT_THAT(output, HasSubstr("hidden"));
  ASSERT_TRUE(goes_well({"--quiet"}));
  EXPECT_EQ(output, "");
}

}  // namespace
}  // namespace amphi::test
