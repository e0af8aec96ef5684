// The warning of global and static variables that agents change.
#include <array>
#include <iostream>
#include <map>
#include <mutex>

#include "tests/support/scenario.hpp"

// Variables in the namespace amphi would be taken for the library's own.
namespace subject {
namespace {

using namespace amphi::test;
using amphi::Agent;
using testing::ElementsAre;
using testing::IsEmpty;

int counter = 0;
int holders = 0;
int rare_events = 0;
int orders_seen = 0;
int setting = 0;
thread_local int per_thread = 0;
std::map<int, int> registry;
std::vector<int> slots(3);
std::array<int, 4'000'000> huge;
std::mutex mutex;
[[gnu::section("shared_on_purpose")]] int tally = 0;

struct Server {
  static inline int instances = 0;
};

int next_id() {
  static int last = 0;
  return ++last;
}

std::vector<int>& journal() {
  static std::vector<int> entries{0};
  return entries;
}

const std::string& greeting(int rank) {
  static const std::map<int, std::string> greetings{{0, "hello"}, {1, "good day"}, {2, "good evening"}};
  return greetings.at(rank);
}

class Globals : public Scenario {
 public:
  /// Each client does something before its call, and something after.
  void add_clients(
      const std::function<void(Agent&)>& before, const std::function<void(Agent&)>& after = [](Agent&) {}) {
    app.role("server", increment_server);
    app.role(
        "client",
        [=](Agent& self) {
          before(self);
          to(self, "server").call(Question{});
          after(self);
        },
        3);
  }

  /// The last part of the name in each warning, in alphabetical order.
  Words warnings(Words words = {}) {
    words.insert(words.begin(), "check");
    EXPECT_TRUE(passes(words));
    Words names;
    std::istringstream lines(output);
    for (std::string line; std::getline(lines, line);) {
      if (!line.starts_with("warning")) continue;
      line.resize(std::min(line.rfind('"'), line.size()));
      names.push_back(line.substr(line.rfind(':') + 1));
    }
    std::ranges::sort(names);
    return names;
  }
};

TEST_F(Globals, AChangeIsNamedOnceWithItsAgent) {
  add_clients([](Agent& self) { counter += self.rank(); });
  for (const Words& words : {Words{}, Words{"--jobs=2"}, Words{"--strategy=random", "--executions=5"}}) {
    EXPECT_THAT(warnings(words), ElementsAre("counter"));
    EXPECT_THAT(output,
                HasSubstr("node-2:client[1] changes the global or static variable \"subject::counter\""));
  }
}

TEST_F(Globals, EveryKindOfVariableIsSeen) {
  add_clients([](Agent& self) {
    ++per_thread;
    ++Server::instances;
    ++slots.at(static_cast<std::size_t>(self.rank()));
    ++huge.at(1000);
    registry[next_id()] = 1;
    journal().push_back(1);
  });
  EXPECT_THAT(warnings(),
              ElementsAre("entries", "huge", "instances", "last", "per_thread", "registry", "slots"));
}

TEST_F(Globals, AChangeThatIsUndoneLaterIsSeen) {
  add_clients([](Agent&) { ++holders; }, [](Agent&) { --holders; });
  EXPECT_THAT(warnings(), ElementsAre("holders"));
}

TEST_F(Globals, AChangeInOnlyOneLateExecutionIsSeen) {
  app.role("agent", [](Agent& self) { rare_events += self.choose(200) == 199 ? 1 : 0; });
  EXPECT_THAT(warnings(), ElementsAre("rare_events"));
  EXPECT_THAT(warnings({"--jobs=2"}), ElementsAre("rare_events"));
}

TEST_F(Globals, ConstantsLibrariesMonitorsAndWhatIsSharedOnPurposePassInSilence) {
  setting = 7;
  add_clients([](Agent& self) {
    const std::scoped_lock lock(mutex);
    EXPECT_FALSE(greeting(self.rank()).empty());
    std::cout.precision(std::cout.precision() ^ 1);
    self.storage().put("setting", setting);
    self.announce(Note{self.rank()});
    self.log("{}", ++tally);
  });
  app.monitor("count", [](amphi::Monitor&) { ++orders_seen; });
  EXPECT_THAT(warnings(), IsEmpty());
  EXPECT_EQ(tally, 18);
  EXPECT_EQ(orders_seen, 6);
}

}  // namespace
}  // namespace subject
