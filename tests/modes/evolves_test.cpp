// Agents of two versions of a program talk, where the reader's type has `evolves`.
#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

namespace strict {
struct Done {
  int n;
};
struct Put {
  std::string key;
  int value;
  using Reply = Done;
};
AMPHI_MESSAGE(Done, n);
AMPHI_MESSAGE(Put, key, value);
}  // namespace strict

namespace first {
struct Done {
  int n = 0;
  static constexpr bool evolves = true;
};
struct Put {
  std::string key;
  int value = 0;
  using Reply = Done;
  static constexpr bool evolves = true;
};
struct Batch {
  std::map<int, std::optional<Put>> puts;
  std::variant<int, std::unique_ptr<Put>> last;
};
AMPHI_MESSAGE(Done, n);
AMPHI_MESSAGE(Put, key, value);
AMPHI_MESSAGE(Batch, puts, last);
}  // namespace first

namespace second {
struct Done {
  double seconds = 0;
  int n = 0;
  static constexpr bool evolves = true;
};
struct Put {
  int ttl = 60;
  int value = 0;
  std::string key;
  using Reply = Done;
  static constexpr bool evolves = true;
};
struct Batch {
  std::map<int, std::optional<Put>> puts;
  std::variant<int, std::unique_ptr<Put>> last;
};
AMPHI_MESSAGE(Done, seconds, n);
AMPHI_MESSAGE(Put, ttl, value, key);
AMPHI_MESSAGE(Batch, puts, last);
}  // namespace second

namespace retyped {
struct Put {
  std::string value;
  using Reply = first::Done;
  static constexpr bool evolves = true;
};
AMPHI_MESSAGE(Put, value);
}  // namespace retyped

void second_server(Agent& self) {
  self.serve<second::Put>([](const second::Put& put) { return second::Done{1.5, put.ttl + put.value}; });
  self.run();
}

AMPHI_SUITE(Evolves, "sim", "check", "run");

TEST_P(Evolves, RequestsAndRepliesAreMatchedByName) {
  app.role("new", second_server);
  app.role("old", [](Agent& self) {
    self.serve<first::Put>([](const first::Put& put) { return first::Done{put.value}; });
    self.run();
  });
  app.role("client", [](Agent& self) {
    self.record("from new", to(self, "new").call(first::Put{"a", 1}).n);
    self.record("from old", to(self, "old").call_async(second::Put{5, 2, "a"}).get().n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("from new"), 61);
  EXPECT_EQ(sum("from old"), 2);
}

TEST_P(Evolves, OnlyTheReaderNeedsIt) {
  app.role("strict", [](Agent& self) {
    self.serve<strict::Put>([](const strict::Put& put) { return strict::Done{put.value}; });
    self.run();
  });
  app.role("new", second_server);
  app.role("client", [](Agent& self) {
    self.record("same fields", to(self, "strict").call(first::Put{"a", 3}).n);
    const auto refusal = thrown_by<RemoteError>(self, [&] { to(self, "strict").call(second::Put{}); });
    self.expect(refusal.cause().starts_with("Put has other fields at the receiver"), "{}", refusal.cause());
    const auto reply = thrown_by<Error>(self, [&] { to(self, "new").call(strict::Put{"a", 1}); });
    self.expect(std::string(reply.what()).find("another type than this program's Done") != std::string::npos,
                "{}", reply.what());
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("same fields"), 3);
}

TEST_P(Evolves, AFieldOfAnotherTypeIsRefusedAsWithoutIt) {
  app.role("server", second_server);
  app.role("client", [](Agent& self) {
    to(self, "server").send(retyped::Put{"one way"});
    const auto refusal = thrown_by<RemoteError>(self, [&] { to(self, "server").call(retyped::Put{"text"}); });
    self.expect(refusal.cause().starts_with("Put has other fields at the receiver"), "{}", refusal.cause());
    self.record("served", to(self, "server").call(first::Put{"a", 1}).n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("served"), 61);
}

TEST_P(Evolves, HoldsInsideAMessageWithoutIt) {
  app.role("reader", [](Agent& self) {
    const Received<second::Batch> batch = self.receive<second::Batch>();
    self.expect(
        to_string(batch.message) ==
            R"(Batch{puts: [(1, Put{ttl: 60, value: 2, key: "a"})], last: Put{ttl: 60, value: 3, key: "b"}})",
        "{}", batch.message);
    self.record("read", 1);
  });
  app.role("writer", [](Agent& self) {
    to(self, "reader")
        .send(first::Batch{{{1, first::Put{"a", 2}}}, std::make_unique<first::Put>(first::Put{"b", 3})});
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(count("read"), 1);
}

TEST_P(Evolves, AMessageIsFoundBehindManyOthersAndItsOwnTypeComesFirst) {
  app.role("reader", [](Agent& self) {
    self.receive<Note>();
    const auto is_last = [](const second::Put& put) { return put.value == 39; };
    self.record("ttl", self.receive_if<second::Put>(is_last).message.ttl);
    self.record("own", self.receive<second::Put, strict::Put>().message.index());
    self.record("evolved", self.receive<Note, retyped::Put, second::Put>().message.index());
  });
  app.role("writer", [](Agent& self) {
    for (int value = 0; value < 40; ++value) to(self, "reader").send(strict::Put{"a", value});
    to(self, "reader").send(Note{});
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("ttl"), 60);
  EXPECT_EQ(sum("own"), 1);
  EXPECT_EQ(sum("evolved"), 2);
}

TEST_P(Evolves, AMonitorReadsAnnouncementsByName) {
  app.role("writer", [](Agent& self) { self.announce(first::Done{4}); });
  app.monitor("sees it", [](Monitor& monitor) {
    const auto events = monitor.events<second::Done>();
    monitor.expect(events.size() == 1 && events[0].event.n == 4, "the event is missing");
  });
  EXPECT_TRUE(goes_well());
}

TEST_P(Evolves, AStoredValueIsReadByName) {
  app.role("keeper", [](Agent& self) {
    self.storage().put("log", std::vector<strict::Put>{{"a", 1}, {"b", 2}});
    const second::Put last = self.storage().get<std::vector<second::Put>>("log")->back();
    self.record("read", last.ttl + last.value);
    thrown_by<Error>(self, [&] { self.storage().get<std::vector<retyped::Put>>("log"); });
    self.storage().put("one", last);
    thrown_by<Error>(self, [&] { self.storage().get<strict::Put>("one"); });
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("read"), 62);
}

}  // namespace
}  // namespace amphi::test
