// Which packets an agent's inbox keeps, and in what order it gives them out.
#include "core/agent/inbox.hpp"

#include <gtest/gtest.h>

#include <random>

#include "core/lifecycle/loss.hpp"
#include "core/message/addressing.hpp"

namespace amphi::detail {
namespace {

using Lines = std::vector<std::string>;
using enum PacketKind;

constexpr double any_time = 1e9;
constexpr TypeId ping = TypeId{1} << 32;
constexpr TypeId pong = TypeId{2} << 32;

Address agent(std::uint64_t number) { return Addressing::deployed(static_cast<AgentId>(number)); }

PacketPtr packet(PacketKind kind, std::uint64_t from, CallId call = 0, TypeId type = ping) {
  PacketPtr made = make_packet(0);
  made->kind = kind;
  made->from = agent(from);
  made->to = agent(0);
  made->call = call;
  made->type = type;
  return made;
}

/// Gives the kind, the sender and the call, such as "reply 2 #7".
std::string summary(const PacketPtr& packet) {
  constexpr std::array kinds{"message", "request", "reply", "failure", "lost", "broken"};
  if (!packet) return "nothing";
  return fmt::format("{} {} #{}", kinds.at(static_cast<std::size_t>(packet->kind)),
                     Addressing::ancestor(packet->from), packet->call);
}

/// Accepts `count` types, from ping (0) or pong (1) on.
Filter of_types(std::size_t first, std::size_t count) {
  static const std::array<MessageType, 2> types{{{ping, "Ping", nullptr}, {pong, "Pong", nullptr}}};
  static const std::array listed{&types.front(), &types.back()};
  return {.types = MessageTypes(listed).subspan(first, count)};
}

Filter everything() {
  Filter filter = of_types(0, 2);
  filter.any_reply = true;
  filter.any_loss = true;
  return filter;
}

class Inboxes : public testing::Test {
 protected:
  void open_call(CallId call, std::uint64_t callee) { inbox.expect_reply({.to = agent(callee), .call = call}); }

  Lines take_all(const Filter& filter = everything(), double deadline = any_time, std::uint64_t since = 0) {
    Lines taken;
    while (const PacketPtr next = inbox.take(filter, deadline, since)) taken.push_back(summary(next));
    return taken;
  }

  Inbox inbox;
};

TEST_F(Inboxes, PacketsComeOutInOrderOfArrival) {
  for (const std::uint64_t from : {3, 1, 2}) inbox.deliver(packet(message, from), 0);
  EXPECT_EQ(inbox.bytes(), 3 * sizeof(Packet));
  EXPECT_EQ(take_all(), (Lines{"message 3 #0", "message 1 #0", "message 2 #0"}));
  EXPECT_TRUE(inbox.empty());
  EXPECT_EQ(inbox.arrivals(), 3);
}

TEST_F(Inboxes, FilterLeavesOtherTypesAndSendersInPlace) {
  inbox.deliver(packet(message, 1, 0, ping), 0);
  inbox.deliver(packet(message, 2, 0, pong), 0);
  inbox.deliver(packet(message, 3, 0, pong), 0);
  EXPECT_EQ(take_all(Filter{}), Lines{});
  Filter pongs_from_3 = of_types(1, 1);
  pongs_from_3.from = agent(3);
  EXPECT_EQ(take_all(pongs_from_3), Lines{"message 3 #0"});
  EXPECT_EQ(take_all(of_types(1, 1)), Lines{"message 2 #0"});
  EXPECT_EQ(take_all(), Lines{"message 1 #0"});
}

TEST_F(Inboxes, PacketThatArrivedAfterTheDeadlineStays) {
  inbox.deliver(packet(message, 1), 1);
  inbox.deliver(packet(message, 2), 2);
  EXPECT_EQ(take_all(everything(), 1), Lines{"message 1 #0"});
  EXPECT_EQ(take_all(), Lines{"message 2 #0"});
}

TEST_F(Inboxes, ArrivalsBeforeSinceAreNotTestedAgain) {
  inbox.deliver(packet(message, 1), 0);
  inbox.deliver(packet(message, 2), 0);
  EXPECT_EQ(take_all(everything(), any_time, 1), Lines{"message 2 #0"});
}

TEST_F(Inboxes, LateSecondAndUnaskedRepliesAreDropped) {
  for (const CallId call : {1, 2, 3}) open_call(call, 1);
  inbox.forget(1);
  inbox.forget(2);
  for (const CallId call : {1, 2, 3, 3, 4}) inbox.deliver(packet(reply, 1, call), 0);
  EXPECT_EQ(take_all(), Lines{"reply 1 #3"});
}

TEST_F(Inboxes, ForgettingACallRemovesItsUnreadReply) {
  open_call(1, 1);
  inbox.deliver(packet(reply, 1, 1), 0);
  inbox.forget(1);
  EXPECT_TRUE(inbox.empty());
}

TEST_F(Inboxes, BrokenConnectionEndsOnlyTheCallsToThatPeer) {
  open_call(1, 1);
  open_call(2, 2);
  open_call(3, 1);
  inbox.deliver(packet(broken, 1), 0);
  inbox.deliver(packet(reply, 1, 3), 0);
  EXPECT_EQ(take_all(), (Lines{"failure 1 #1", "failure 1 #3", "lost 1 #0"}));
  EXPECT_EQ(inbox.calls_to(agent(2)), std::vector<CallId>{2});
}

TEST_F(Inboxes, RepeatedLossIsToldOnceUntilItIsReadAndEndsNoCall) {
  open_call(1, 1);
  for (const std::uint64_t gone : {1, 2, 1}) inbox.deliver(packet(lost, gone), 0);
  EXPECT_EQ(take_all(), (Lines{"lost 1 #0", "lost 2 #0"}));
  inbox.deliver(packet(lost, 1), 0);
  EXPECT_EQ(take_all(), Lines{"lost 1 #0"});
  EXPECT_EQ(inbox.calls_to(agent(1)), std::vector<CallId>{1});
}

TEST_F(Inboxes, ReleaseForgetsAllCalls) {
  open_call(1, 1);
  open_call(2, 1);
  inbox.release();
  for (const CallId call : {1, 2}) inbox.deliver(packet(reply, 1, call), 0);
  EXPECT_TRUE(inbox.empty());
}

/// What an inbox means, written as one list that is searched from its start.
struct PlainInbox {
  void deliver(PacketPtr arrival, double now) {
    if (arrival->ends_call() && open_calls.erase(arrival->call) == 0) return;
    const auto is_same_loss = [&](const PacketPtr& old) {
      return old->kind == lost && old->from == arrival->from && !is_outdated(*old);
    };
    const auto same_loss = std::ranges::find_if(packets, is_same_loss);
    if (same_loss != packets.end() && arrival->kind == lost) return;
    if (same_loss != packets.end() && is_traffic(*arrival)) mark_outdated(**same_loss);
    if (arrival->kind == lost) arrival->call = 0;
    arrival->time = now;
    arrival->order = arrivals++;
    packets.push_back(std::move(arrival));
  }

  PacketPtr take(const Filter& filter, double deadline, std::uint64_t since) {
    const auto found = std::ranges::find_if(packets, [&](const PacketPtr& old) {
      return old->time <= deadline && old->order >= since && filter.accepts(*old);
    });
    if (found == packets.end()) return nullptr;
    PacketPtr taken = std::move(*found);
    packets.erase(found);
    return taken;
  }

  std::vector<PacketPtr> packets;
  std::set<CallId> open_calls;
  std::uint64_t arrivals = 0;
};

Filter random_filter(std::mt19937& random, CallId last_call) {
  if (random() % 4 == 0) return {.call = 1 + random() % last_call};
  Filter filter = random() % 4 == 0 ? everything() : of_types(random() % 2, 1);
  // No agent waits for any reply from one sender, and the backlog has no index for that.
  if (!filter.any_reply && random() % 2 == 0) filter.from = agent(1 + random() % 4);
  return filter;
}

/// Each step has a number, which is also its time and the call of a packet that it delivers.
void compare_with_a_plain_list(unsigned seed) {
  std::mt19937 random(seed);
  Inbox inbox;
  PlainInbox plain;
  for (CallId step = 1; step <= 600; ++step) {
    const auto now = static_cast<double>(step);
    if (random() % 5 < 3) {
      const PacketKind kind = std::array{message, message, request, reply, failure, lost}.at(random() % 6);
      const std::uint64_t from = 1 + random() % 4;
      PacketPtr arrival = packet(kind, from, step, random() % 2 == 0 ? ping : pong);
      if (arrival->ends_call() && random() % 4 != 0) {
        inbox.expect_reply({.to = arrival->from, .call = step});
        plain.open_calls.insert(step);
      }
      plain.deliver(copy_of(*arrival), now);
      inbox.deliver(std::move(arrival), now);
    } else {
      const Filter filter = random_filter(random, step);
      const double deadline = random() % 3 == 0 ? static_cast<double>(random() % step) : now;
      const std::uint64_t since = random() % 3 == 0 ? random() % (plain.arrivals + 1) : 0;
      ASSERT_EQ(summary(inbox.take(filter, deadline, since)), summary(plain.take(filter, deadline, since)))
          << step;
    }
    ASSERT_EQ(inbox.bytes(), plain.packets.size() * sizeof(Packet)) << step;
  }
  ASSERT_GT(plain.packets.size(), 32);
  PacketQueue rest = inbox.release();
  for (const PacketPtr& expected : plain.packets)
    ASSERT_EQ(summary(rest.empty() ? nullptr : rest.pop()), summary(expected));
  EXPECT_TRUE(rest.empty());
}

TEST(InboxBacklog, BehavesLikeAPlainList) {
  for (unsigned seed = 0; seed < 20; ++seed)
    ASSERT_NO_FATAL_FAILURE(compare_with_a_plain_list(seed)) << "seed " << seed;
}

}  // namespace
}  // namespace amphi::detail
