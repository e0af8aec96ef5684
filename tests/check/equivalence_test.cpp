// Holds dpor against dfs. It reads the checker's own record of each execution, since a program cannot observe
// all that tells two apart, and since deadlocks must not end the search here.
#include <fmt/ranges.h>

#include <set>

#include "core/deployment/listed_hosts.hpp"
#include "tests/check/random_program.hpp"
#include "transport-sim/check/execution/behaviour.hpp"
#include "transport-sim/check/strategies/strategy.hpp"

namespace amphi::check {
namespace {

using test::RandomProgram;

/// What each agent did, whom it heard from, and which packets a crash took; not the order among agents.
std::string behaviour_of(const Execution& execution) {
  std::vector<std::string> lives(execution.size());
  for (const Event& event : execution.record().events) {
    const Event::Kind kind = event.kind == Event::Kind::early_timeout ? Event::Kind::timeout : event.kind;
    std::string& life = lives[event.id.agent];
    life += {static_cast<char>('a' + static_cast<int>(kind)), static_cast<char>('0' + event.alternative())};
    if (kind == Event::Kind::receive) {
      life += {static_cast<char>('0' + detail::Addressing::ancestor(event.packet->from)),
               static_cast<char>('0' + static_cast<int>(event.packet->kind))};
      life.append(reinterpret_cast<const char*>(event.packet->payload()), event.packet->size);
    }
  }
  for (const Decision& decision : execution.decisions()) {
    if (decision.kind == Decision::Kind::lose) lives[decision.agent] += fmt::format(" {}", decision.value);
    // A crash that was chosen and one that a line ordered can leave the same events.
    if (decision.kind == Decision::Kind::crash && decision.value == 1) lives[decision.agent] += " chosen";
  }
  return fmt::format("{}", fmt::join(lives, "/"));
}

struct Family {
  const char* name;
  RandomProgram::Features features;
  Bounds bounds;
  bool restarts = false;
  const char* faults = "";

  friend std::ostream& operator<<(std::ostream& out, const Family& family) { return out << family.name; }
};

detail::Deployment deployment_of(const detail::Program& program, int agents, const Family& family) {
  const auto hosts = std::make_shared<detail::NamedHosts>();
  std::vector<detail::Batch> batches;
  batches.reserve(agents);
  for (int rank = 0; rank < agents; ++rank)
    batches.push_back({{.restarts = family.restarts}, 1, hosts->add(fmt::format("node-{}", rank))});
  if (family.features.nat) batches.front().spec.properties["nat"] = "true";
  return {program, hosts, std::move(batches)};
}

class Exploration {
 public:
  Exploration(const RandomProgram& random_program, const Bounds& bounds, const Family& family)
      : program_{.roles = {{"agent", [&random_program](Agent& self) { random_program.act(self); },
                            random_program.size()}}},
        deployment_(deployment_of(program_, random_program.size(), family)),
        execution_(deployment_, bounds, read_timeline({"faults", family.faults}, deployment_), console_) {}

  /// Nothing if it takes over `limit` runs. Only early timers can make twins, which do not count.
  std::optional<std::multiset<std::string>> behaviours(Strategy& strategy, int limit) {
    std::multiset<std::string> all;
    SeenBehaviours seen;
    strategy.begin({});
    do {
      if (limit-- == 0) return std::nullopt;
      if (execution_.run(strategy) == Execution::Ending::given_up) continue;
      EXPECT_NE(execution_.report_builder().report().outcome, Outcome::error)
          << execution_.report_builder().report().failure;
      const auto hash = strategy.counts_behaviours() ? hash_behaviour(execution_) : std::nullopt;
      if (!hash || seen.is_new(*hash)) all.insert(behaviour_of(execution_));
    } while (strategy.advance());
    return all;
  }

 private:
  detail::Program program_;
  detail::Console console_{std::cout, std::cerr, false};
  detail::Deployment deployment_;
  Execution execution_;
};

class DporAndDfs : public testing::TestWithParam<Family> {};

TEST_P(DporAndDfs, ReachTheSameExecutionsAndDporEachOnce) {
  constexpr int programs = 400;
  constexpr int max_runs = 1000;
  Bounds bounds = GetParam().bounds;
  bounds.steps = 1000;
  int compared = 0;
  int with_a_choice = 0;
  for (std::uint64_t seed = 0; compared < programs; ++seed) {
    const RandomProgram program(seed, GetParam().features);
    Exploration exploration(program, bounds, GetParam());
    const auto by_dfs = exploration.behaviours(*make_dfs({}), max_runs);
    if (!by_dfs) continue;
    const std::set<std::string> expected(by_dfs->begin(), by_dfs->end());
    const std::multiset<std::string> by_dpor = exploration.behaviours(*make_dpor({}), 2 * max_runs).value();
    for (const std::string& behaviour : expected)
      ASSERT_EQ(by_dpor.count(behaviour), 1) << "seed " << seed << ": " << testing::PrintToString(behaviour);
    ASSERT_EQ(by_dpor.size(), expected.size()) << "seed " << seed;
    ++compared;
    with_a_choice += expected.size() > 1 ? 1 : 0;
  }
  EXPECT_GT(with_a_choice, programs / 4);
}

INSTANTIATE_TEST_SUITE_P(
    RandomPrograms, DporAndDfs,
    testing::Values(
        Family{"Selective", {}, {}}, Family{"Calls", {.calls = true}, {}},
        Family{"Timers", {.timers = true, .calls = true}, {}},
        Family{"EarlyTimers", {.timers = true}, {.timeouts = 1}},
        Family{"TwiceEarlyTimers", {.timers = true, .calls = true}, {.timeouts = 2}},
        Family{"Crashes", {.calls = true}, {.crashes = 2}},
        Family{"Restarts", {.calls = true}, {.crashes = 1}, true},
        Family{"Drops", {.calls = true}, {.drops = 1}},
        Family{"CrashLines",
               {.timers = true, .calls = true},
               {.timeouts = 1},
               false,
               "0.5 crash agent[0]\n1 restart agent"},
        Family{"PowerLines",
               {.timers = true, .calls = true},
               {.timeouts = 1},
               false,
               "0 crash node-1\n1.5 restart node-1"},
        Family{"PartitionLines",
               {.timers = true, .calls = true},
               {.timeouts = 1, .stall = 1},
               false,
               "0.5 partition node-0\n1.2 crash agent[0]\n2.5 heal"},
        Family{"StopLines",
               {.timers = true, .calls = true, .on_stop = true},
               {.timeouts = 1, .grace = 1},
               false,
               "0.5 stop agent\n1 restart agent[0]"},
        Family{"Nat", {.timers = true, .calls = true, .nat = true}, {.timeouts = 1, .drops = 1}},
        Family{"NatAndRestarts", {.calls = true, .nat = true}, {.crashes = 1}, true},
        Family{"LinesAndCrashes", {.timers = true, .calls = true}, {.crashes = 1}, true, "1 crash agent[1]"},
        Family{"Everything", {.timers = true, .calls = true}, {.timeouts = 1, .crashes = 1, .drops = 1}, true}),
    [](const auto& family) { return family.param.name; });

}  // namespace
}  // namespace amphi::check
