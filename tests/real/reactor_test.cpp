// Which thread a reactor runs each action on, and how it puts agents' threads to sleep and wakes them.
#include <gtest/gtest.h>

#include <limits>
#include <optional>
#include <random>

#include "tests/real/event_loop.hpp"

namespace amphi::real {
namespace {

using namespace std::chrono_literals;

/// Makes the present thread use the reactor as an agent's does. It holds the lock unless it waits or works.
class AgentThread {
 public:
  explicit AgentThread(Reactor& reactor) : reactor_(reactor), lock_(reactor.mutex()) {
    reactor_.count_threads(1);
  }
  ~AgentThread() { reactor_.count_threads(-1); }

  /// Returns whether it was woken before the timeout.
  bool sleep(Clock::duration timeout = patience) {
    const Clock::time_point limit = Clock::now() + timeout;
    reactor_.note_agent_call();
    while (!is_woken_ && Clock::now() < limit) reactor_.wait(lock_, sleeper_, limit);
    reactor_.stop_waiting();
    return std::exchange(is_woken_, false) && Clock::now() < limit;
  }

  void wake() {
    is_woken_ = true;
    waker_ = std::this_thread::get_id();
    reactor_.wake(sleeper_);
  }

  /// Posts an action and sleeps until it has run. Returns the thread that ran it.
  std::thread::id thread_that_polls() {
    reactor_.post([this] { wake(); });
    return sleep() ? waker_ : std::thread::id();
  }

  /// Is woken by a thread that neither polls nor sleeps here.
  bool sleep_until_another_thread_wakes_it() {
    const std::jthread other([this] {
      const Lock lock(reactor_.mutex());
      wake();
    });
    return sleep();
  }

  void poll() { reactor_.poll(lock_); }

  void work(const std::function<void()>& action) {
    lock_.unlock();
    action();
    lock_.lock();
  }

 private:
  Reactor& reactor_;
  Lock lock_;
  Reactor::Sleeper sleeper_;
  bool is_woken_ = false;
  std::thread::id waker_;
};

class Reactors : public testing::Test {
 protected:
  void TearDown() override { loop.stop(); }

  /// Returns once the main loop has run an action.
  bool main_loop_runs_an_action() {
    const auto ran_on = std::make_shared<std::thread::id>();
    loop.locked([&] { reactor.post([ran_on] { *ran_on = std::this_thread::get_id(); }); });
    return loop.eventually([&] { return *ran_on == loop.thread_id(); });
  }

  EventLoop loop;
  Reactor& reactor = loop.reactor();
  std::vector<int> done;
};

TEST_F(Reactors, PostedActionsRunLaterAndInOrder) {
  loop.locked([&] {
    for (const int number : {1, 2, 3}) reactor.post([this, number] { done.push_back(number); });
  });
  EXPECT_TRUE(done.empty());
  loop.start();
  ASSERT_TRUE(loop.eventually([&] { return done.size() == 3; }));
  EXPECT_EQ(done, (std::vector{1, 2, 3}));
}

TEST_F(Reactors, DelayedActionIsNotEarlyNorHeldUpByALaterOne) {
  const Clock::time_point start = Clock::now();
  loop.locked([&] {
    reactor.after(3600, [this] { done.push_back(2); });
    reactor.after(0.02, [this] { done.push_back(1); });
  });
  loop.start();
  ASSERT_TRUE(loop.eventually([&] { return !done.empty(); }));
  EXPECT_GE(Clock::now() - start, 20ms);
  EXPECT_EQ(done, std::vector{1});
}

TEST_F(Reactors, DelayTooLongForTheClockNeverEndsAndOneTooNegativeEndsAtOnce) {
  loop.locked([&] {
    for (const double seconds : {9.3e9, 1e300, std::numeric_limits<double>::infinity()})
      reactor.after(seconds, [this] { done.push_back(0); });
    reactor.after(-1e300, [this] { done.push_back(1); });
    reactor.after(0.02, [this] { done.push_back(2); });
  });
  loop.start();
  ASSERT_TRUE(loop.eventually([&] { return done.size() >= 2; }));
  EXPECT_EQ(done, (std::vector{1, 2}));
}

TEST(TimeAfter, RoundsUpAndNeverOverflows) {
  constexpr Clock::time_point start(1s);
  constexpr Clock::time_point endless = Clock::time_point::max();
  EXPECT_EQ(time_after(start, 1.5), start + 1500ms);
  EXPECT_EQ(time_after(start, 1e-300), start + 1ns);
  EXPECT_EQ(time_after(start, -1e300), start);
  EXPECT_EQ(time_after(start, 1e10), endless);
  EXPECT_EQ(time_after(endless, 1), endless);
}

TEST_F(Reactors, DispatchRunsAtOnceIfNoOtherThreadPolls) {
  AgentThread agent(reactor);
  reactor.dispatch([this] { done.push_back(1); });
  reactor.post([this] {
    reactor.dispatch([this] { done.push_back(3); });
    done.push_back(4);
  });
  done.push_back(2);
  agent.poll();
  EXPECT_EQ(done, (std::vector{1, 2, 3, 4}));
}

TEST_F(Reactors, DispatchFromAnotherThreadRunsOnTheOneThatPolls) {
  loop.start();
  ASSERT_TRUE(main_loop_runs_an_action());
  std::optional<std::thread::id> ran_on;
  loop.locked([&] { reactor.dispatch([&] { ran_on = std::this_thread::get_id(); }); });
  ASSERT_TRUE(loop.eventually([&] { return ran_on.has_value(); }));
  EXPECT_EQ(ran_on, loop.thread_id());
}

TEST_F(Reactors, PollReturnsEvenIfActionsKeepComing) {
  AgentThread agent(reactor);
  for (int number = 0; number < 20; ++number) reactor.post([this, number] { done.push_back(number); });
  agent.poll();
  EXPECT_EQ(done.size(), 8);
}

TEST_F(Reactors, LoneAgentPollsForItself) {
  AgentThread agent(reactor);
  EXPECT_EQ(agent.thread_that_polls(), std::this_thread::get_id());
}

TEST_F(Reactors, MainLoopPollsForSeveralAgents) {
  loop.start();
  AgentThread agent(reactor);
  reactor.count_threads(1);
  for (int round = 0; round < 10; ++round) ASSERT_EQ(agent.thread_that_polls(), loop.thread_id());
}

TEST_F(Reactors, PollingPassesToTheMainLoopWhileALoneAgentWorksAndThenBack) {
  loop.start();
  AgentThread agent(reactor);
  for (int round = 0; round < 5; ++round) {
    agent.work([this] { EXPECT_TRUE(main_loop_runs_an_action()); });
    const Clock::time_point limit = Clock::now() + patience;
    while (agent.thread_that_polls() != std::this_thread::get_id()) ASSERT_LT(Clock::now(), limit);
  }
}

TEST_F(Reactors, WaitEndsAtItsDeadlineOrOnAWakeWhetherOrNotTheAgentPolls) {
  AgentThread agent(reactor);
  for (const int more_agents : {0, 1}) {
    reactor.count_threads(more_agents);
    EXPECT_TRUE(agent.sleep_until_another_thread_wakes_it());
    // The alarm of the wait before is still set, and must be moved to this earlier time.
    const Clock::time_point start = Clock::now();
    EXPECT_FALSE(agent.sleep(5ms));
    EXPECT_LT(Clock::now() - start, patience / 2);
  }
}

void sleep_in_random_ways(Reactor& reactor, unsigned seed, int rounds) {
  std::mt19937 random(seed);
  AgentThread agent(reactor);
  for (int round = 0; round < rounds; ++round) {
    const auto way = random() % 16;
    if (way == 0) agent.work([&] { std::this_thread::sleep_for(random() % 2000 * 1us); });
    if (way == 1) agent.poll();
    if (way == 2) {
      ASSERT_TRUE(agent.sleep_until_another_thread_wakes_it()) << "seed " << seed << ", round " << round;
      continue;
    }
    const auto wake = [&] { agent.wake(); };
    if (way < 8) {
      reactor.post(wake);
    } else if (way < 12) {
      reactor.dispatch(wake);
    } else {
      reactor.after(static_cast<double>(random() % 200) * 1e-6, wake);
    }
    ASSERT_TRUE(agent.sleep()) << "seed " << seed << ", round " << round;
  }
}

TEST_F(Reactors, NoWakeIsLostWhileAgentsComeAndGo) {
  loop.start();
  for (const bool spins : {false, true}) {
    loop.locked([&] { reactor.set_spinning(spins); });
    const std::jthread steady([this] { sleep_in_random_ways(reactor, 1, 600); });
    for (unsigned seed = 2; seed < 12; seed += 2) {
      const std::jthread passing([this, seed] { sleep_in_random_ways(reactor, seed, 20); });
      sleep_in_random_ways(reactor, seed + 1, 40);
    }
  }
}

}  // namespace
}  // namespace amphi::real
