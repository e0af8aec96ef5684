// Monitors under check: the orders that they see, obligations, and linearizability.
#include <set>

#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

class Monitors : public Scenario {
 public:
  /// Collects the orders in which the monitor sees notes.
  void watch_orders() {
    app.monitor("orders", [this](Monitor& monitor) {
      std::string order;
      for (const auto& announced : monitor.events<Note>()) order += std::to_string(announced.event.n);
      orders.insert(order);
    });
  }

  std::set<std::string> orders;
};

TEST_F(Monitors, SeeEveryOrderThatCausalityAllowsAndNoOther) {
  app.role("first", [](Agent& self) {
    self.announce(Note{1});
    to(self, "second").send(Other{});
  });
  app.role("second", [](Agent& self) {
    self.receive<Other>();
    self.announce(Note{2});
  });
  app.role("stranger", [](Agent& self) { self.announce(Note{3}); });
  watch_orders();
  ASSERT_TRUE(passes({"check"}));
  EXPECT_EQ(report.executions, 1);
  EXPECT_THAT(orders, testing::ElementsAre("123", "132", "312"));
}

TEST_F(Monitors, TimeOrdersEventsUnlessATimerMayFireEarly) {
  app.role(
      "sleeper",
      [](Agent& self) {
        self.sleep(1s * (self.rank() + 1));
        self.announce(Note{self.rank()});
      },
      2);
  watch_orders();
  ASSERT_TRUE(passes({"check", "--timeouts", "0"}));
  EXPECT_THAT(orders, testing::ElementsAre("01"));
  ASSERT_TRUE(passes({"check"}));
  EXPECT_THAT(orders, testing::ElementsAre("01", "10"));
}

TEST_F(Monitors, TooManyOrdersAreABoundThatIsNamed) {
  app.role("agent", [](Agent& self) { self.announce(Note{self.rank()}); }, 8);
  watch_orders();
  ASSERT_TRUE(passes({"check"}));
  EXPECT_THAT(report.bounds, testing::ElementsAre(HasSubstr("orders")));
}

TEST_F(Monitors, AnEndlessProgramGetsAFairChanceBeforeItIsSuspected) {
  app.role("agent", [](Agent& self) {
    int ticks = 0;
    self.every(1s, [&] {
      if (++ticks == 150) self.announce(Note{});
    });
    self.run();
  });
  app.monitor("liveness", [](Monitor& monitor) {
    if (monitor.events<Note>().empty()) monitor.oblige("the note");
    if (monitor.events<Other>().empty()) monitor.oblige("the other");
  });
  ASSERT_TRUE(passes({"check", "--steps", "100"}));
  EXPECT_THAT(report.suspected, testing::ElementsAre(HasSubstr("the other")));
}

/// A register whose writes go to a primary, and whose reads go to a backup.
class Register : public Scenario {
 public:
  Register() {
    app.role(
        "replica",
        [this](Agent& self) {
          int value = 0;
          self.serve<Question>([&](const Question& request) {
            if (request.n != 0) value = request.n;
            if (request.n != 0 && self.rank() == 0) {
              waits_for_backup ? void(to(self, "replica", 1).call(request))
                               : to(self, "replica", 1).send(request);
            }
            return Answer{value};
          });
          self.run();
        },
        2);
    app.role("writer", [](Agent& self) {
      self.announce(kv::Write{"x", "1"});
      to(self, "replica", 0).call(Question{1});
      self.announce(kv::Done{});
    });
    app.role("reader", [](Agent& self) {
      self.announce(kv::Read{"x"});
      const int value = to(self, "replica", 1).call(Question{0}).n;
      self.announce(kv::Done{value != 0 ? kv::Value("1") : std::nullopt});
    });
    app.monitor("linearizable", kv::linearizable);
  }

  bool waits_for_backup = false;
};

TEST_F(Register, AStaleReadIsNotLinearizable) {
  EXPECT_EQ(perform({"check"}).outcome, Outcome::violation);
  EXPECT_THAT(report.failure, HasSubstr("the operations on the key \"x\" are not linearizable"));
  waits_for_backup = true;
  EXPECT_TRUE(passes({"check"}));
}

/// Whether a history is linearizable. Step k is announced by its client at second k.
bool is_linearizable(
    const std::vector<std::pair<int, std::variant<kv::Read, kv::Write, kv::Swap, kv::Done>>>& steps) {
  App app("history");
  app.role(
      "client",
      [&](Agent& self) {
        for (const auto& [client, event] : steps) {
          if (client == self.rank()) std::visit([&](const auto& held) { self.announce(held); }, event);
          self.sleep(1s);
        }
      },
      3);
  app.monitor("linearizable", kv::linearizable);
  return app.execute({"sim"}).outcome == Outcome::ok;
}

TEST(Linearizable, AReadThatOverlapsAWriteSeesEitherValueButReadsNeverGoBack) {
  using namespace kv;
  EXPECT_TRUE(is_linearizable(
      {{0, Write{"x", "1"}}, {1, Read{"x"}}, {1, Done{}}, {1, Read{"x"}}, {1, Done{"1"}}, {0, Done{}}}));
  EXPECT_FALSE(is_linearizable(
      {{0, Write{"x", "1"}}, {1, Read{"x"}}, {1, Done{"1"}}, {2, Read{"x"}}, {2, Done{}}, {0, Done{}}}));
}

TEST(Linearizable, AnUnfinishedWriteTakesEffectLateOrNeverButOnce) {
  using namespace kv;
  EXPECT_TRUE(is_linearizable(
      {{0, Write{"x", "1"}}, {0, Write{"x", "2"}}, {0, Done{}}, {1, Read{"x"}}, {1, Done{"1"}}}));
  EXPECT_FALSE(is_linearizable({{0, Write{"x", "1"}},
                                {1, Read{"x"}},
                                {1, Done{"1"}},
                                {1, Write{"x", "2"}},
                                {1, Done{}},
                                {1, Read{"x"}},
                                {1, Done{"1"}}}));
}

TEST(Linearizable, OnlyOneOfTwoSwapsWinsAndKeysAreApart) {
  using namespace kv;
  EXPECT_TRUE(is_linearizable({{0, Swap{"x", {}, "a"}}, {1, Swap{"x", {}, "b"}}, {0, Done{"b"}}, {1, Done{}}}));
  EXPECT_FALSE(is_linearizable({{0, Swap{"x", {}, "a"}}, {1, Swap{"x", {}, "b"}}, {0, Done{}}, {1, Done{}}}));
  EXPECT_TRUE(is_linearizable({{0, Swap{"x", {}, "a"}}, {1, Swap{"y", {}, "b"}}, {0, Done{}}, {1, Done{}}}));
}

class Overlaps : public Scenario {
 public:
  /// All writers start at once. When they are over, somebody reads these values, one after another.
  Outcome after_writes(int values, const Words& reads, bool writes_finish = true) {
    app = App("overlaps");
    app.monitor("linearizable", kv::linearizable);
    app.role(
        "writer",
        [=](Agent& self) {
          self.announce(kv::Write{"x", std::to_string(self.rank() % values)});
          self.sleep(1s);
          if (writes_finish) self.announce(kv::Done{});
        },
        100);
    app.role("reader", [reads](Agent& self) {
      self.sleep(2s);
      for (const std::string& value : reads) {
        self.announce(kv::Read{"x"});
        self.announce(kv::Done{value});
      }
    });
    EXPECT_THAT(perform({"sim"}).bounds, testing::IsEmpty());
    return report.outcome;
  }
};

TEST_F(Overlaps, AHundredWritesAtOnceAreDecided) {
  for (const int values : {100, 50}) {
    EXPECT_EQ(after_writes(values, {"7", "7"}), Outcome::ok);
    EXPECT_EQ(after_writes(values, {"7", "8"}), Outcome::violation);
    EXPECT_EQ(after_writes(values, {"none"}), Outcome::violation);
    EXPECT_EQ(after_writes(values, {"7", "8", "7"}, false), values == 50 ? Outcome::ok : Outcome::violation);
  }
}

TEST_F(Overlaps, AHistoryThatIsTooHardIsABoundAndNoFailure) {
#ifndef NDEBUG
  GTEST_SKIP() << "it takes ten seconds without optimisation";
#endif
  // Every value is swapped for every other, which has many orders. Two more swaps make each a dead end.
  constexpr int values = 7;
  app.role(
      "client",
      [](Agent& self) {
        const auto value = [](int n) { return n == 0 ? kv::Value() : std::to_string(n); };
        const int pair = self.rank() < values * values ? self.rank() : 1;
        self.announce(kv::Swap{"x", value(pair / values), value(pair % values)});
        self.sleep(1s);
        self.announce(kv::Done{value(pair / values)});
      },
      values * values + 2);
  app.monitor("linearizable", kv::linearizable);
  ASSERT_TRUE(passes({"sim"}));
  EXPECT_EQ(report.coverage, Coverage::bounded);
  EXPECT_THAT(report.bounds, testing::ElementsAre(HasSubstr("a linearization of the key \"x\"")));
}

}  // namespace
}  // namespace amphi::test
