// Many agents under check: their clocks, their mailboxes, and the limit on their number.
#include "core/support/system_limits.hpp"
#include "tests/support/scenario.hpp"
#include "transport-sim/check/execution/causality.hpp"
#include "transport-sim/context/sanitizer.hpp"

namespace amphi::test {
namespace {

using Crowds = Scenario;

TEST(ClockPool, AgreesWithPlainVectors) {
  constexpr std::uint32_t agents = 40;
  constexpr std::uint32_t stride = 701;
  using Ticks = std::array<std::uint32_t, agents>;
  check::ClockPool pool;
  std::vector<std::pair<check::ClockPool::Handle, Ticks>> events;
  std::vector<std::size_t> latest;
  for (std::uint32_t agent = 0; agent < agents; ++agent) {
    latest.push_back(events.size());
    events.push_back({{.agent = agent % 2 == 0 ? agent : agent * stride}, {}});
  }
  Random random(1);
  for (int step = 0; step < 2000; ++step) {
    const std::size_t agent = random.below(agents);
    auto [clock, ticks] = events[latest[agent]];
    const auto [other_clock, other_ticks] = events[random.below(events.size())];
    clock = pool.learn(clock, other_clock);
    std::ranges::transform(ticks, other_ticks, ticks.begin(), std::ranges::max);
    ticks[agent] = ++clock.tick;
    for (std::uint32_t each = 0; each < agents; ++each) {
      ASSERT_TRUE(pool.includes(clock, {events[each].first.agent, ticks[each]}));
      ASSERT_FALSE(pool.includes(clock, {events[each].first.agent, ticks[each] + 1}));
    }
    latest[agent] = events.size();
    events.emplace_back(clock, ticks);
  }
}

TEST_F(Crowds, EachWaitTakesTheOldestMatchOfASenderFromALongQueue) {
  constexpr int senders = 60;
  app.role("server", increment_server);
  app.role(
      "sender",
      [](Agent& self) {
        for (int n = 0; n < 3; ++n) {
          to(self, "receiver").send(Other{n});
          to(self, "receiver").send(Note{n});
        }
      },
      senders);
  app.role("receiver", [](Agent& self) {
    std::map<Address, int> next_note;
    std::map<Address, int> next_other;
    for (const Address sender : self.peers("sender")) {
      self.expect(self.connect(sender).receive<Note>().message.n == next_note[sender]++,
                  "a note is out of order");
      self.expect(to(self, "server").call(Question{1}).n == 2, "the answer is wrong");
      const auto other = self.receive<Other>();
      self.expect(other.message.n == next_other[other.from.peer()]++, "another is out of order");
    }
    for (int left = 2 * senders; left > 0; --left) {
      const auto note = self.receive<Note>();
      self.expect(note.message.n == next_note[note.from.peer()]++, "a note is out of order");
    }
    for (int left = 2 * senders; left > 0; --left) {
      const auto other = self.receive<Other>();
      self.expect(other.message.n == next_other[other.from.peer()]++, "another is out of order");
    }
  });
  for (const char* strategy : {"dpor", "dfs", "random"}) {
    ASSERT_TRUE(passes({"check", "--executions=3", "--strategy", strategy}));
    EXPECT_EQ(report.messages, 8 * senders);
  }
}

TEST_F(Crowds, MoreAgentsThanStacksAreRefusedBeforeAnyStarts) {
  const std::uint64_t limit = detail::stack_limit().most;
  if (limit > 1'000'000) GTEST_SKIP() << "vm.max_map_count is very high";
  int started = 0;
  app.role("agent", [&](Agent&) { ++started; }, static_cast<int>(limit) + 1);
  EXPECT_EQ(perform({"check"}).exit_status, 2);
  EXPECT_THAT(report.failure, HasSubstr(fmt::format("over the limit of {} agents", limit)));
  EXPECT_THAT(report.failure, HasSubstr("vm.max_map_count"));
  EXPECT_EQ(started, 0);
}

TEST_F(Crowds, SpawnedAgentsCountForTheLimitOnlyWhileTheyLive) {
  const std::uint64_t limit = detail::stack_limit().most;
  if (limit > 50'000) GTEST_SKIP() << "vm.max_map_count is high";
  app.role("parent", [limit](Agent& self) {
    for (std::uint64_t child = 0; child <= limit; ++child) self.spawn(self.args()[0]);
  });
  app.role("brief", [](Agent&) {}, 0);
  app.role("lasting", [](Agent& self) { self.run(); }, 0);
  EXPECT_TRUE(passes({"check", "--agent=parent brief"}));
  if (sim::sanitizer::is_on) return;  // Its record of so many stacks takes gigabytes.
  EXPECT_EQ(perform({"check", "--agent=parent lasting"}).exit_status, 2);
  EXPECT_THAT(report.failure,
              HasSubstr(fmt::format("the spawned agents go over the limit of {} agents", limit)));
}

}  // namespace
}  // namespace amphi::test
