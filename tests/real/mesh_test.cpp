// Two nodes that exchange packets on loopback, each with a reactor and a thread of its own.
#include "transport-real/mesh/mesh.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "tests/real/event_loop.hpp"
#include "tests/real/packets.hpp"

namespace amphi::real {
namespace {

using Calls = std::vector<std::uint64_t>;

Calls calls_up_to(std::size_t last) {
  Calls calls(last);
  std::iota(calls.begin(), calls.end(), 1);
  return calls;
}

/// One of the nodes 0 and 1, which keeps what its mesh tells it. Destroying it is like killing its process.
class TestNode final : Mesh::Listener {
 public:
  TestNode(const Mesh::Settings& settings, const Endpoint& own, const Endpoint& of_peer)
      : peer(1 - settings.self), mesh(loop.reactor(), settings, *this) {
    mesh.listen(own);
    mesh.place(peer, of_peer);
    loop.start();
  }
  ~TestNode() override { loop.stop(); }

  /// Returns the bytes that wait to be written.
  std::uint64_t send(PacketPtr packet) {
    return loop.locked([&] { return mesh.send(peer, std::move(packet)); });
  }

  void send_calls(std::uint64_t first, std::uint64_t last) {
    for (std::uint64_t call = first; call <= last; ++call) send(request(call));
  }

  /// Each of these waits until there are `count`, and returns all that there are.
  Calls await_calls(std::size_t count) { return await(calls_, count); }
  Lines await_events(std::size_t count) { return await(events_, count); }
  Lines events() { return await_events(0); }

  bool connects() {
    return loop.eventually([this] { return mesh.reaches(peer); });
  }

  void pass_time(double seconds) {
    const auto has_passed = std::make_shared<bool>(false);
    loop.locked([&] { loop.reactor().after(seconds, [has_passed] { *has_passed = true; }); });
    EXPECT_TRUE(loop.eventually([&] { return *has_passed; }));
  }

  EventLoop loop;
  NodeId peer;
  Mesh mesh;
  bool wants_more = true;
  int times_room_was_made = 0;

 private:
  template <class List>
  List await(const List& list, std::size_t count) {
    EXPECT_TRUE(loop.eventually([&] { return list.size() >= count; }));
    return loop.locked([&] { return list; });
  }

  void heard() override {}
  bool received(NodeId from, PacketPtr packet) override {
    EXPECT_EQ(from, peer);
    calls_.push_back(packet->call);
    return wants_more;
  }
  void made_room() override { ++times_room_was_made; }
  void lost(NodeId node) override { events_.push_back(fmt::format("lost {}", node)); }
  void warn(const std::string& text) override { events_.push_back(text); }
  void cannot_reach(NodeId node, const std::string& /*text*/) override {
    events_.push_back(fmt::format("cannot reach {}", node));
  }
  void give_up(const std::string& cause) override { ADD_FAILURE() << cause; }

  Calls calls_;
  Lines events_;
};

class Meshes : public testing::Test {
 protected:
  std::unique_ptr<TestNode> start(NodeId node) {
    settings.self = node;
    return std::make_unique<TestNode>(settings, ports.at(node).endpoint(), ports.at(1 - node).endpoint());
  }

  std::string name_of_node_1() const { return fmt::format("127.0.0.1 port {}", ports[1].endpoint().port); }

  Lines failure_to_reach_node_1(const std::string& cause) const {
    return {fmt::format("no connection with {}: {}", name_of_node_1(), cause), "cannot reach 1", "lost 1"};
  }

  std::array<ReservedPort, 2> ports;
  Mesh::Settings settings{.nodes = 2, .credentials = {"key", "roster"}, .max_stall = 600};
};

TEST_F(Meshes, PacketsArriveInOrderBothWaysWithAndWithoutTls) {
  for (const bool tls : {false, true}) {
    settings.tls = tls;
    const auto a = start(0);
    const auto b = start(1);
    a->send_calls(1, 500);
    EXPECT_EQ(b->await_calls(500), calls_up_to(500));
    b->send_calls(1, 500);
    EXPECT_EQ(a->await_calls(500), calls_up_to(500));
    EXPECT_EQ(a->events(), Lines{});
  }
}

TEST_F(Meshes, OrderHoldsWhenBothSidesDialAtOnce) {
  const auto a = start(0);
  const auto b = start(1);
  for (TestNode* node : {a.get(), b.get()}) node->loop.stop();
  for (TestNode* node : {a.get(), b.get()}) node->send_calls(1, 1);
  for (TestNode* node : {a.get(), b.get()}) node->loop.start();
  for (std::uint64_t last = 2; last <= 20; ++last) {
    for (TestNode* node : {a.get(), b.get()}) node->send_calls(last, last);
    for (TestNode* node : {a.get(), b.get()}) ASSERT_EQ(node->await_calls(last), calls_up_to(last));
  }
  for (TestNode* node : {a.get(), b.get()}) EXPECT_EQ(node->events(), Lines{});
}

TEST_F(Meshes, AllIsReadOnlyOnceThePeerHasAcknowledgedIt) {
  const auto a = start(0);
  const auto b = start(1);
  ASSERT_TRUE(a->connects());
  b->loop.stop();
  EXPECT_TRUE(a->loop.locked([&] { return a->mesh.is_all_read(); }));
  a->send_calls(1, 3);
  ASSERT_TRUE(a->loop.eventually([&] { return a->mesh.is_all_written(); }));
  EXPECT_FALSE(a->loop.locked([&] { return a->mesh.is_all_read(); }));
  b->loop.start();
  b->await_calls(3);
  b->loop.locked([&] { b->mesh.acknowledge(); });
  EXPECT_TRUE(a->loop.eventually([&] { return a->mesh.is_all_read(); }));
}

TEST_F(Meshes, UnsentBytesCountHeadersPayloadAndBallast) {
  const auto a = start(0);
  a->loop.stop();
  EXPECT_EQ(a->send(request(1, "abc", 10)), 48 + 61);  // The `open` signal goes first.
  EXPECT_EQ(a->send(request(2)), 48 + 61 + 48);
  EXPECT_EQ(a->mesh.unsent_bytes(1), 48 + 61 + 48);
}

TEST_F(Meshes, ReceiverThatHoldsBackBlocksTheSender) {
  const auto b = start(1);
  const auto a = start(0);
  b->loop.locked([&] { b->wants_more = false; });
  a->send_calls(1, 1);
  b->await_calls(1);
  a->send(request(2, "", 48 << 20));  // This is more than the sockets' buffers hold.
  a->pass_time(0.05);
  EXPECT_EQ(b->await_calls(1), calls_up_to(1));
  EXPECT_FALSE(a->loop.locked([&] { return a->mesh.is_all_written(); }));
  const int times_before = a->loop.locked([&] { return a->times_room_was_made; });
  b->loop.locked([&] {
    b->wants_more = true;
    b->mesh.resume_reading();
  });
  EXPECT_EQ(b->await_calls(2), calls_up_to(2));
  EXPECT_TRUE(a->loop.eventually(
      [&] { return a->mesh.unsent_bytes(1) == 0 && a->times_room_was_made > times_before; }));
}

TEST_F(Meshes, PeerThatDiesIsBrokenAndIsReachedAgainOnceItRestarts) {
  const auto a = start(0);
  auto b = start(1);
  a->send_calls(1, 1);
  b->await_calls(1);
  b.reset();
  EXPECT_EQ(a->await_events(1), Lines{"lost 1"});
  b = start(1);
  a->send_calls(2, 3);
  EXPECT_EQ(b->await_calls(2), (Calls{2, 3}));
  EXPECT_EQ(a->events(), Lines{"lost 1"});
}

TEST_F(Meshes, PeerThatSaysGoodbyeIsNotLost) {
  const auto a = start(0);
  auto b = start(1);
  a->send_calls(1, 1);
  b->await_calls(1);
  b->loop.locked([&] { b->mesh.say_goodbye(); });
  ASSERT_TRUE(b->loop.eventually([&] { return b->mesh.is_all_written(); }));
  // It listens again at once, because `reaches` dials as soon as the old connection has ended.
  a->loop.stop();
  b.reset();
  b = start(1);
  a->loop.start();
  ASSERT_TRUE(a->loop.eventually([&] { return !a->mesh.reaches(1); }));
  EXPECT_EQ(a->events(), Lines{});
}

TEST_F(Meshes, GoodbyeWithAPacketUnreadIsStillALoss) {
  const auto a = start(0);
  auto b = start(1);
  a->send_calls(1, 1);
  b->await_calls(1);
  b->loop.locked([&] { b->mesh.say_goodbye(); });
  ASSERT_TRUE(b->loop.eventually([&] { return b->mesh.is_all_written(); }));
  b->loop.stop();
  a->send_calls(2, 2);
  b.reset();
  EXPECT_EQ(a->await_events(1), Lines{"lost 1"});
}

TEST_F(Meshes, SuspendedPeerIsLostAfterTheStallAndIsThenDialledAgain) {
  const auto b = start(1);
  settings.max_stall = 1;
  const auto a = start(0);
  ASSERT_TRUE(a->connects());
  b->loop.stop();
  const Clock::time_point sent = Clock::now();
  a->send_calls(1, 1);
  EXPECT_EQ(a->await_events(1), Lines{"lost 1"});
  EXPECT_GE(Clock::now() - sent, std::chrono::seconds(1));
  b->loop.start();
  EXPECT_TRUE(a->connects());
}

TEST_F(Meshes, PeerThatNeverAnswersTheHelloCannotBeReached) {
  const auto b = start(1);
  b->loop.stop();
  settings.max_stall = 0.05;
  const auto a = start(0);
  a->send_calls(1, 1);
  EXPECT_EQ(a->await_events(3), failure_to_reach_node_1("it does not answer"));
}

TEST_F(Meshes, PeerThatDoesNotListenCannotBeReached) {
  const auto a = start(0);
  a->send_calls(1, 1);
  EXPECT_EQ(a->await_events(3), failure_to_reach_node_1("Connection refused"));
}

TEST_F(Meshes, PeerWithAnotherKeyCannotBeReached) {
  const auto b = start(1);
  settings.credentials.key = "other";
  const auto a = start(0);
  a->send_calls(1, 1);
  EXPECT_EQ(a->await_events(3), failure_to_reach_node_1("it does not have this run's key"));
  EXPECT_EQ(b->await_calls(0), Calls{});
}

TEST_F(Meshes, LatePeerGetsWhatWasSentBeforeItStarted) {
  settings.peers_may_be_late = true;
  const auto a = start(0);
  a->send_calls(1, 3);
  a->pass_time(0.05);
  const auto b = start(1);
  EXPECT_EQ(b->await_calls(3), calls_up_to(3));
  EXPECT_EQ(a->events(), Lines{});
}

TEST_F(Meshes, PeerWithoutAPlaceIsBrokenAtOnce) {
  TestNode a(settings, ports[0].endpoint(), {});
  EXPECT_EQ(a.send(request(1)), 0);
  EXPECT_EQ(a.events(), Lines{"lost 1"});
}

TEST_F(Meshes, MovingAPeerBreaksItsConnection) {
  const auto a = start(0);
  const auto b = start(1);
  a->send_calls(1, 1);
  b->await_calls(1);
  a->loop.locked([&] { a->mesh.place(1, {}); });
  EXPECT_EQ(a->events(), Lines{"lost 1"});
  EXPECT_EQ(b->await_events(1), Lines{"lost 0"});
}

TEST_F(Meshes, MessageOfAnUnknownTypeIsDroppedAndItsSenderWarned) {
  const auto a = start(0);
  const auto b = start(1);
  PacketPtr message = request(1);
  message->kind = PacketKind::message;
  message->type = 12345;
  a->send(std::move(message));
  a->send_calls(2, 2);
  EXPECT_EQ(b->await_calls(1), Calls{2});
  EXPECT_EQ(a->await_events(1),
            Lines{name_of_node_1() +
                  " drops of an unknown type: its program has no such type, or one with other fields"});
}

}  // namespace
}  // namespace amphi::real
