// Node and Client, through which code that is no agent talks to one.
#include <csignal>

#include "tests/open/store.hpp"

namespace amphi::test {
namespace {

using Callers = OpenNodes;
using testing::HasSubstr;

void put_and_get_on_threads(const Caller& caller) {
  std::vector<std::jthread> threads;
  threads.reserve(4);
  for (const char* key : {"a", "b", "c", "d"}) {
    threads.emplace_back([&caller, key] {
      for (int round = 0; round < 50; ++round) {
        caller.send(Put{key, std::to_string(round)});
        EXPECT_EQ(caller.call(Get{key}).text, std::to_string(round));
      }
    });
  }
}

TEST_F(Callers, NodeIsCalledFromSeveralThreadsAndRunsOnStop) {
  Node node = start(0);
  put_and_get_on_threads(node);
  const Report report = node.stop();
  EXPECT_EQ(report.outcome, Outcome::ok);
  EXPECT_EQ(report.metrics.at("values at the stop").max, 4);
  EXPECT_EQ(node.stop().messages, 200);
  EXPECT_THROW(node.call(Get{"a"}), Unreachable);
}

TEST_F(Callers, NodeNeedsNoOpenNetwork) {
  Node node = store_app().start({"agent", "store", "0", "--quiet"});
  put_and_get_on_threads(node);
  EXPECT_EQ(node.stop().metrics.at("values at the stop").max, 4);
}

TEST_F(Callers, NodeLeavesSignalHandlersAlone) {
  const auto handlers = [] {
    std::vector<void (*)(int)> all;
    for (int signal = 1; signal < SIGRTMIN; ++signal) {
      struct sigaction action{};
      sigaction(signal, nullptr, &action);
      all.push_back(action.sa_handler);
    }
    return all;
  };
  const auto before = handlers();
  const Node node = start(0);
  EXPECT_EQ(handlers(), before);
}

TEST_F(Callers, StartThrowsForAWrongCommandOrATakenPort) {
  EXPECT_THROW(store_app().start({"sim"}), InputError);
  EXPECT_THROW(store_app().start({"agent", "nobody", "--open"}), InputError);
  EXPECT_THAT(what_is_thrown<InputError>([&] { start(0, {"--host", "192.0.2.1"}); }), HasSubstr("--public"));
  const Node first = start(0);
  EXPECT_THAT(what_is_thrown<Error>([&] { start(0); }),
              HasSubstr("cannot listen on 127.0.0.1 port " + port(0)));
}

TEST_F(Callers, SeedComesFromTheSystemUnlessItIsGiven) {
  EXPECT_NE(start(0).stop().seed, start(0).stop().seed);
  EXPECT_EQ(start(0, {"--seed", "1"}).stop().seed, 1);
}

TEST_F(Callers, ClientIsUsedFromSeveralThreadsInEachKindOfNetwork) {
  const std::string key = key_file("key");
  const std::vector<std::pair<Words, ClientOptions>> networks = {
      {{}, {}}, {{"--key-file", key}, {.key_file = key}}, {{"--public"}, {.is_public = true}}};
  for (const auto& [flags, options] : networks) {
    const Node node = start(0, flags);
    const Client client(place(0), options);
    put_and_get_on_threads(client);
    const std::string large(3'000'000, 'x');
    client.send(Put{"large", large});
    EXPECT_TRUE(client.call(Get{"large"}).text == large);
  }
}

TEST_F(Callers, ClientGetsEachKindOfError) {
  const Client client(place(0));
  EXPECT_THAT(what_is_thrown<Unreachable>([&] { client.call(Get{"a"}); }), HasSubstr("refused"));
  Node node = start(0);
  EXPECT_THAT(what_is_thrown<RemoteError>([&] { client.call(Get{"throw"}); }), HasSubstr("as asked"));
  EXPECT_THROW(client.call(Hang{}, 20ms), Timeout);
  EXPECT_THROW(Client("no port"), InputError);
  EXPECT_THROW(Client(place(0), {.key_file = scratch.path("missing")}), InputError);
}

TEST_F(Callers, EachRefusalNamesItsCause) {
  const std::string key = key_file("key");
  const auto refusal = [&](const Words& flags, const ClientOptions& options) {
    const Node node = start(0, flags);
    return what_is_thrown<Unreachable>([&] { Client(place(0), options).call(Get{"a"}); });
  };
  EXPECT_THAT(refusal({"--key-file", key}, {.key_file = key_file("other")}), HasSubstr("another key"));
  EXPECT_THAT(refusal({"--key-file", key}, {}), HasSubstr("only one side uses TLS"));
  EXPECT_THAT(refusal({}, {.key_file = key}), HasSubstr("only one side uses TLS"));
  EXPECT_THAT(refusal({"--public"}, {}), HasSubstr("only one side uses TLS"));
  EXPECT_THAT(refusal({"--public"}, {.key_file = key}), HasSubstr("it has --public"));
  EXPECT_THAT(refusal({"--key-file", key}, {.is_public = true}), HasSubstr("only one side has --key-file"));

  const std::string peers = scratch.write("peers", "store " + place(0));
  const Node closed = store_app().start({"agent", "store", "0", "--peers", peers, "--quiet"});
  EXPECT_THAT(what_is_thrown<Unreachable>([&] { Client(place(0)).call(Get{"a"}); }),
              HasSubstr("only one side is an open node"));
}

TEST_F(Callers, WhatAClientSendsLastIsStillDelivered) {
  const Node node = start(0);
  Client(place(0)).send(Put{"a", "b"});
  EXPECT_EQ(node.call(Get{"a"}).text, "b");
}

TEST_F(Callers, NoCallFailsWhileTheNodeIsRestarted) {
  Node node = start(0);
  const Client client(place(0));
  std::atomic<int> answers = 0;
  const std::jthread load([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); ++answers) ASSERT_NO_THROW(client.call(Get{"a"}));
  });
  for (int restart = 0; restart < 3; ++restart) {
    ASSERT_TRUE(eventually([&, enough = answers + 20] { return answers > enough; }));
    node.stop();
    node = start(0);
  }
  EXPECT_TRUE(eventually([&, enough = answers + 20] { return answers > enough; }));
}

TEST_F(Callers, VisitorsLeaveNoDescriptorBehindAndAreNoLoss) {
  const Node node = start_with({port(0), "true"});
  Client(place(0)).call(Get{"a"});
  const std::ptrdiff_t before = open_descriptors();
  for (int visitor = 0; visitor < 100; ++visitor) Client(place(0)).call(Get{"a"});
  EXPECT_TRUE(eventually([&] { return open_descriptors() <= before; }));
  EXPECT_EQ(node.call(Get{"lost"}).text, "");
}

}  // namespace
}  // namespace amphi::test
