// Peers of a public node that lie, flood or stall. Each is dropped, and the others are still served.
#include "core/agent/runtime.hpp"
#include "core/message/portable.hpp"
#include "tests/open/open_nodes.hpp"
#include "transport-real/caller/client_link.hpp"

namespace amphi::test {
namespace {

using detail::Addressing;
using detail::PacketKind;
using detail::PacketPtr;
using testing::HasSubstr;

PacketPtr as_kind(PacketKind kind, detail::CallId call, PacketPtr packet) {
  packet->kind = kind;
  packet->call = call;
  return packet;
}

/// A node that sends whatever it is told to.
class Stranger final : real::OpenMesh::Listener {
 public:
  explicit Stranger(real::OpenIdentity identity = real::OpenIdentity::of_node(real::SigningKey::generate(), 0))
      : mesh_(loop_.reactor(), {std::move(identity), real::Tls::anonymous(), true}, 60, *this) {
    loop_.start();
  }
  ~Stranger() override { loop_.stop(); }

  Address address() const { return mesh_.self(); }
  /// Returns the bytes that wait to be written.
  std::uint64_t send(Address to, PacketPtr packet, Address from = {}) {
    packet->from = from ? from : address();
    packet->to = to;
    return loop_.locked([&] { return mesh_.send(std::move(packet)); });
  }
  bool has_lost() {
    return loop_.locked([this] { return has_lost_; });
  }
  bool is_dropped() {
    return eventually([this] { return has_lost(); });
  }
  /// Sends one packet after the other, until it is dropped or has sent 600 MB.
  bool floods_until_dropped(Address to, const std::function<PacketPtr()>& next) {
    for (std::uint64_t sent = 0; sent < 600'000'000 && !has_lost();) {
      PacketPtr packet = next();
      sent += std::max<std::uint64_t>(packet->size, 1'000'000);
      if (send(to, std::move(packet)) > 8'000'000) std::this_thread::sleep_for(5ms);
    }
    return is_dropped();
  }
  void answer_with(std::function<PacketPtr()> answer) {
    loop_.locked([&] { answer_ = std::move(answer); });
  }
  int refusals() const { return refusals_; }
  void stop_reading() {
    loop_.locked([this] { reads_ = false; });
  }

 private:
  bool received(PacketPtr packet) override {
    if (packet->kind == PacketKind::request && answer_) {
      PacketPtr reply = as_kind(PacketKind::reply, packet->call, answer_());
      reply->from = address();
      reply->to = packet->from;
      mesh_.send(std::move(reply));
    }
    if (packet->kind == PacketKind::failure) ++refusals_;
    return reads_;
  }
  void made_room() override {}
  void lost(real::OpenMesh::Addresses /*addresses*/, const std::string& /*cause*/) override {
    has_lost_ = true;
  }
  void left(real::OpenMesh::Addresses /*addresses*/) override {}
  bool needs(real::OpenMesh::Addresses /*addresses*/) override { return true; }
  void warn(const std::string& /*text*/) override {}
  void dropped(const std::string& /*text*/) override {}

  real::EventLoop loop_;
  real::OpenMesh mesh_;
  bool has_lost_ = false;
  bool reads_ = true;
  std::atomic<int> refusals_ = 0;
  std::function<PacketPtr()> answer_;
};

class Strangers : public OpenNodes {
 protected:
  void TearDown() override {
    const Client honest(place(0), {.is_public = true});
    honest.send(Put{"still", "served"});
    EXPECT_EQ(honest.call(Get{"still"}, 20s).text, "served");
  }

  Node node = start(0, {"--public"});
  Stranger stranger;
};

TEST_F(Strangers, CannotSendInAnothersName) {
  const Node other = start(1, {"--public"});
  stranger.send(node.address(), detail::encode(Put{"k", "forged"}), other.address());
  EXPECT_TRUE(stranger.is_dropped());
  EXPECT_EQ(node.call(Get{"k"}).text, "");
}

TEST_F(Strangers, CannotClaimTheAddressOfAListedAgentOrOneWithoutItsKey) {
  const Address victim = start(1, {"--public"}).address();
  for (const Address claimed : {Addressing::deployed(77), victim}) {
    Stranger impostor(real::OpenIdentity::of_listed(claimed, {"127.0.0.1", 1}));
    impostor.send(node.address(), detail::encode(Put{"k", "forged"}));
    EXPECT_TRUE(impostor.is_dropped());
  }
  EXPECT_EQ(node.call(Get{"k"}).text, "");
}

TEST_F(Strangers, CannotMoveAnothersAddress) {
  real::OpenIdentity victim = real::OpenIdentity::of_node(real::SigningKey::generate(), 0);
  victim.move_to({"victim.example", 4000});
  detail::AddressRecord forged = victim.record();
  forged.host = "stranger.example";
  stranger.send(node.address(), detail::encode(detail::AmphiAddressRecords{{forged}}));
  EXPECT_TRUE(stranger.is_dropped());
  EXPECT_THAT(to_string(victim.address()), testing::Not(HasSubstr("stranger")));
}

TEST_F(Strangers, CannotGiveAnAddressATextThatDoesNotLeadBackToIt) {
  const std::vector<detail::AddressRecord> records{{Addressing::bits(Addressing::node(1234567)), "no-port", 0},
                                                   detail::record_of_port("no-port", 0),
                                                   detail::record_of_port("", 4000),
                                                   detail::record_of_spawned(stranger.address(), 0)};
  stranger.send(node.address(), detail::encode(detail::AmphiAddressRecords{records}));
  for (const detail::AddressRecord& record : records) {
    const Address address = Addressing::from_bits(record.address);
    ASSERT_TRUE(eventually([&] { return detail::AddressBook::of_process().find(address).has_value(); }));
    EXPECT_EQ(detail::parse_portable(to_string(address)), address) << to_string(address);
  }
}

TEST_F(Strangers, CannotAnswerInAnothersPlace) {
  const Node callee = start(1, {"--public"});
  App app("asker");
  std::atomic<detail::CallId> seen = 0;
  app.role("asker", [&](Agent& self) {
    const Future<Text> open = self.connect(callee.address()).call_async(Hang{});
    seen = detail::Runtime::current()->context().first_call + 1;
    self.receive<Put>();
    open.then([&](const Future<Text>& /*ended*/) { self.record("answered", 1); });
    self.run_for(0s);
  });
  Node asker = app.start({"agent", "asker", "--open", "--public", "--quiet"});
  stranger.send(asker.address(), as_kind(PacketKind::reply, seen, detail::encode(Text{"forged"})));
  stranger.send(asker.address(), detail::encode(Put{}));
  EXPECT_THROW(asker.call(Hang{}), Error);
  EXPECT_FALSE(asker.stop().metrics.contains("answered"));
}

TEST_F(Strangers, ThatSendNonsenseAreDropped) {
  PacketPtr cut_short = detail::encode(Put{"key", "value"});
  --cut_short->size;
  stranger.send(node.address(), std::move(cut_short));
  EXPECT_TRUE(stranger.is_dropped());
}

TEST_F(Strangers, ThatPutAPayloadIntoANoticeAreDropped) {
  stranger.send(node.address(), detail::encode(Put{"met", "yes"}));
  ASSERT_TRUE(eventually([&] { return node.call(Get{"met"}).text == "yes"; }));
  stranger.send(node.address(), as_kind(PacketKind::lost, 0, detail::encode(Text{"kept for ever"})));
  EXPECT_TRUE(stranger.is_dropped());
}

TEST_F(Strangers, ThatAnswerWithNonsenseGiveTheCallerARemoteError) {
  stranger.send(node.address(), detail::encode(Put{"met", "yes"}));
  ASSERT_TRUE(eventually([&] { return node.call(Get{"met"}).text == "yes"; }));
  stranger.answer_with([] { return detail::encode(Put{}); });
  EXPECT_THAT(what_is_thrown<RemoteError>([&] { node.call(GetAt{"k", stranger.address()}); }),
              HasSubstr("another type"));
  stranger.answer_with([] {
    PacketPtr cut_short = detail::encode(Text{"text"});
    --cut_short->size;
    return cut_short;
  });
  EXPECT_THAT(what_is_thrown<RemoteError>([&] { node.call(GetAt{"k", stranger.address()}); }),
              HasSubstr("cannot read Text"));
}

TEST_F(Strangers, ThatSendTooLargeAMessageAreDropped) {
  stranger.send(node.address(), detail::encode(Put{"k", std::string(limits::max_public_message_bytes, 'x')}));
  EXPECT_TRUE(stranger.is_dropped());
}

TEST_F(Strangers, ThatFillTheInboxAreDropped) {
  const Unread unread{std::string(4'000'000, 'x')};
  EXPECT_TRUE(stranger.floods_until_dropped(node.address(), [&] { return detail::encode(unread); }));
}

TEST_F(Strangers, ThatDoNotReadTheirRepliesAreDropped) {
  node.send(Put{"large", std::string(4'000'000, 'x')});
  stranger.stop_reading();
  for (detail::CallId call = 1; call < 30; ++call)
    stranger.send(node.address(), as_kind(PacketKind::request, call, detail::encode(Get{"large"})));
  const std::ptrdiff_t connected = open_descriptors();
  EXPECT_EQ(Client(place(0), {.is_public = true}).call(Get{"k"}, 20s).text, "");
  EXPECT_TRUE(eventually([&] { return open_descriptors() <= connected + 1; }));
}

TEST_F(Strangers, ThatAskWithPlainMessagesCannotMakeTheNodeWait) {
  node.send(Put{"large", std::string(4'000'000, 'x')});
  stranger.send(node.address(), detail::encode(Put{"met", "yes"}));
  ASSERT_TRUE(eventually([&] { return node.call(Get{"met"}).text == "yes"; }));
  const std::ptrdiff_t connected = open_descriptors();
  stranger.stop_reading();
  for (int count = 0; count < 30; ++count) stranger.send(node.address(), detail::encode(Get{"large"}));
  // Had the node waited, it would have come to this one in the end.
  stranger.send(node.address(), detail::encode(Put{"served", "yes"}));
  EXPECT_TRUE(eventually([&] { return open_descriptors() < connected; }));
  EXPECT_EQ(node.call(Get{"served"}).text, "");
}

TEST_F(Strangers, ThatCallWithAMessageThatHasNoReplyAreRefused) {
  stranger.send(node.address(), as_kind(PacketKind::request, 1, detail::encode(Put{"called", "yes"})));
  EXPECT_TRUE(eventually([&] { return stranger.refusals() == 1; }));
  EXPECT_EQ(node.call(Get{"called"}).text, "");
}

TEST(AddressBook, ForgetsHearsayButNotWhatTheProgramUses) {
  detail::AddressBook book;
  const auto record = [](std::uint64_t number) {
    return detail::AddressRecord{Addressing::bits(Addressing::node(number << 34)), "host", 1};
  };
  const auto address = [&](std::uint64_t number) { return Addressing::from_bits(record(number).address); };
  for (std::uint64_t number = 0; number < 2 * limits::max_heard_addresses; ++number) {
    book.add(record(number), detail::AddressBook::Standing::heard);
    if (number == 1) book.places_of(address(1));
  }
  EXPECT_EQ(book.size(), limits::max_heard_addresses + 1);
  EXPECT_FALSE(book.find(address(0)));
  EXPECT_TRUE(book.find(address(1)));
}

}  // namespace
}  // namespace amphi::test
