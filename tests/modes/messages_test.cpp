// Each kind of field arrives whole, and what cannot is refused.
#include <cereal/archives/xml.hpp>

#include <numeric>

#include "tests/support/scenario.hpp"

namespace amphi::test {
namespace {

enum class Colour : std::uint8_t { red, green };

struct Point {
  int x;
  double y;
  bool operator==(const Point&) const = default;
};
AMPHI_FIELDS(Point, x, y);

struct SelfMade {
  int value;
  bool operator==(const SelfMade&) const = default;
  template <class Archive>
  void serialize(Archive& archive) {
    archive(value);
  }
};

struct Nothing {
  bool operator==(const Nothing&) const = default;
};
AMPHI_MESSAGE(Nothing);

struct Everything {
  bool flag;
  char letter;
  std::int64_t wide;
  Colour colour;
  std::string text;
  std::vector<Point> points;
  std::vector<Nothing> nothings;
  std::vector<bool> bits;
  std::array<float, 3> floats;
  std::map<std::string, std::set<int>> index;
  std::unordered_map<int, std::deque<int>> queues;
  std::optional<Point> maybe;
  std::variant<std::monostate, int, std::string> either;
  std::tuple<int, std::pair<short, std::string>> parts;
  std::chrono::milliseconds pause;
  std::chrono::system_clock::time_point moment;
  SelfMade self_made;
  Address address;
  bool operator==(const Everything&) const = default;
};
AMPHI_MESSAGE(Everything, flag, letter, wide, colour, text, points, nothings, bits, floats, index, queues,
              maybe, either, parts, pause, moment, self_made, address);

Everything everything(Address address) {
  return {true,
          'x',
          -(1LL << 40),
          Colour::green,
          std::string("a\0b", 3),
          {{1, 2.5}, {3, 4}},
          {{}, {}, {}},
          {true, false},
          {1, 2, 3},
          {{"k", {7, 8}}},
          {{1, {2, 3}}},
          Point{5, 6},
          "text",
          {1, {2, "three"}},
          1500ms,
          std::chrono::system_clock::time_point(77s),
          {9},
          address};
}

struct Link {
  int value = 0;
  std::shared_ptr<Link> next;
};
struct Graph {
  std::shared_ptr<Link> first;
  std::shared_ptr<Link> same;
  std::unique_ptr<Point> owned;
};
AMPHI_FIELDS(Link, value, next);
AMPHI_MESSAGE(Graph, first, same, owned);

struct Parts {
  std::shared_ptr<const int> value;
  std::shared_ptr<Link> link;
};
AMPHI_MESSAGE(Parts, value, link);

/// Is read as empty slots of a megabyte each.
struct Slots {
  std::size_t count;
  template <class Archive>
  void save(Archive& archive) const {
    archive(std::vector<std::optional<int>>(count));
  }
  template <class Archive>
  void load(Archive& archive) {
    std::vector<std::optional<std::array<char, 1'000'000>>> slots;
    archive(slots);
    count = slots.size();
  }
};
struct Sparse {
  Slots slots;
};
AMPHI_MESSAGE(Sparse, slots);

struct Forgetful {
  int listed;
  int forgotten;
  static constexpr int unsent_fields = 1;
};
AMPHI_MESSAGE(Forgetful, listed);

struct Hello {
  int version;
};
AMPHI_MESSAGE(Hello, version);

struct Numbers {
  std::vector<double> values;
};
AMPHI_MESSAGE(Numbers, values);

namespace v1 {
struct Get {
  static constexpr int version = 1;
  using Reply = Answer;
};
AMPHI_MESSAGE(Get);
}  // namespace v1

namespace v2 {
struct Get {
  static constexpr int version = 2;
  int key;
  using Reply = Answer;
};
AMPHI_MESSAGE(Get, key);
}  // namespace v2

AMPHI_SUITE(Messages, "sim", "check", "run");

TEST_P(Messages, EveryKindOfFieldArrivesAsItWasSent) {
  app.role("sender", [](Agent& self) { to(self, "receiver").send(everything(self.address())); });
  app.role("receiver", [](Agent& self) {
    const auto [message, from] = self.receive<Everything>();
    self.expect(message == everything(from.peer()), "got {}", message);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(report.messages, 1);
  EXPECT_EQ(report.bytes, 180);
}

TEST_P(Messages, AliasesAndCyclesAreRebuiltAndNothingIsShared) {
  app.role("sender", [](Agent& self) {
    const auto ring = std::make_shared<Link>(Link{1, std::make_shared<Link>(Link{2, nullptr})});
    ring->next->next = ring;
    to(self, "receiver").send(Graph{ring, ring, std::make_unique<Point>(Point{3, 4})});
    ring->value = -1;
    ring->next.reset();
  });
  app.role("receiver", [](Agent& self) {
    const Graph graph = self.receive<Graph>().message;
    self.expect(graph.first == graph.same && graph.first->next->next == graph.first);
    self.expect(to_string(graph).ends_with("..."));
    self.record("values", graph.first->value + graph.first->next->value + graph.owned->x);
    graph.first->next.reset();
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("values"), 6);
}

TEST_P(Messages, APointerToAFirstMemberIsNotTakenForItsOwner) {
  app.role("agent", [](Agent& self) {
    const auto link = std::make_shared<Link>(Link{5, nullptr});
    self.connect(self.address()).send(Parts{{link, &link->value}, link});
    const Parts parts = self.receive<Parts>().message;
    self.record("values", *parts.value + parts.link->value + (parts.link->next ? 1 : 0));
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("values"), 10);
}

TEST_P(Messages, OneThatWouldTakeFarMoreMemoryThanItsSizeIsRefusedUnallocated) {
  app.role("agent", [](Agent& self) {
    self.connect(self.address()).send(Sparse{{100}});
    self.connect(self.address()).send(Sparse{{3}});
    self.record("slots", static_cast<double>(self.receive<Sparse>().message.slots.count));
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("slots"), 3);
}

TEST_P(Messages, AFieldMayBeCalledVersion) {
  app.role("agent", [](Agent& self) {
    self.connect(self.address()).send(Hello{7});
    self.record("got", self.receive<Hello>().message.version);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("got"), 7);
}

TEST_P(Messages, AFieldThatIsNotListedDoesNotTravel) {
  app.role("agent", [](Agent& self) {
    self.connect(self.address()).send(Forgetful{1, 2});
    const Forgetful message = self.receive<Forgetful>().message;
    self.record("got", 10 * message.listed + message.forgotten);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("got"), 10);
}

TEST_P(Messages, BallastWeighsExactlyItsBytes) {
  app.role("sender", [](Agent& self) { to(self, "receiver").send(Bulk{1, Ballast{3e6}}); });
  app.role("receiver", [](Agent& self) {
    self.record("bytes", static_cast<double>(self.receive<Bulk>().message.weight.bytes));
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("bytes"), 3e6);
  EXPECT_EQ(report.bytes, 3'000'004);
}

TEST_P(Messages, SizesAroundEveryBufferBoundaryArriveWhole) {
  static constexpr std::array sizes = {0, 1, 1022, 1023, 1024, 2040, 2048, 8185, 8186, 8192, 8193, 300'000, 3};
  const auto numbers = [](int size) {
    Numbers made{std::vector<double>(static_cast<std::size_t>(size))};
    std::iota(made.values.begin(), made.values.end(), size);
    return made;
  };
  app.role("sender", [=](Agent& self) {
    for (const int size : sizes) to(self, "receiver").send(numbers(size));
  });
  app.role("receiver", [=](Agent& self) {
    for (const int size : sizes)
      self.expect(self.receive<Numbers>().message.values == numbers(size).values, "size {}", size);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(report.messages, sizes.size());
}

TEST_P(Messages, TwoVersionsOfOneNameAreServedSideBySide) {
  app.role("server", [](Agent& self) {
    self.serve<v1::Get>([](const v1::Get&) { return Answer{1}; });
    self.serve<v2::Get>([](const v2::Get& get) { return Answer{get.key}; });
    self.run();
  });
  app.role("client", [](Agent& self) {
    self.record("got", to(self, "server").call(v1::Get{}).n + to(self, "server").call(v2::Get{20}).n);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(sum("got"), 21);
}

TEST_P(Messages, AChainTooLongForTheStackIsRefusedBySend) {
  app.role("agent", [](Agent& self) {
    Graph graph;
    for (int i = 0; i < 100'000; ++i) graph.first = std::make_shared<Link>(Link{i, graph.first});
    self.log("{}", thrown_by<Error>(self, [&] { self.connect(self.address()).send(graph); }).what());
    self.record("sent", 0);
    while (graph.first) graph.first = std::move(graph.first->next);
  });
  ASSERT_TRUE(goes_well());
  EXPECT_EQ(count("sent"), 1);
  EXPECT_EQ(report.messages, 0);
}

TEST(PrintedForm, ShowsEveryFieldByName) {
  EXPECT_EQ(fmt::format("{}", everything({})),
            R"(Everything{flag: true, letter: "x", wide: -1099511627776, colour: 1, text: "a\x00b", )"
            R"(points: [Point{x: 1, y: 2.5}, Point{x: 3, y: 4}], nothings: [Nothing{}, Nothing{}, Nothing{}], )"
            R"(bits: [true, false], floats: [1, 2, 3], index: [("k", [7, 8])], queues: [(1, [2, 3])], )"
            R"(maybe: Point{x: 5, y: 6}, either: "text", parts: (1, (2, "three")), pause: 1.5s, moment: ..., )"
            R"(self_made: ..., address: nobody})");
}

struct Rarities {
  long wide = -2;
  std::uint16_t pair[2] = {1, 2};  // NOLINT(modernize-avoid-c-arrays)
  std::u16string text = u"ab";
  std::bitset<12> bits = 0xabc;
  std::complex<float> number{1, 2};
  std::queue<std::int8_t> queue{{3, 4}};
  std::priority_queue<std::int8_t> heap{{}, {5}};
  std::forward_list<std::int8_t> list{6, 7};
  std::optional<int> none;
  std::unique_ptr<int> null;
  Ballast ballast{1000};
};
AMPHI_FIELDS(Rarities, wide, pair, text, bits, number, queue, heap, list, none, null, ballast);

template <class T>
std::string hex_of(const T& value) {
  const detail::PacketPtr packet = detail::encode_value(value);
  return fmt::format("{:02x}", fmt::join(std::span(packet->payload(), packet->size), ""));
}

// Storage, counterexamples and other builds on the wire hold what these two tests do, and much of it is
// cereal's doing. Never change the expected values.
TEST(FormatOne, SpellsEachSchemaAsItAlwaysHas) {
  EXPECT_EQ(detail::Schema::without_marks(detail::Schema::of<Everything>().text()),
            "{flag:bool,letter:char,wide:i64,colour:u8,text:str,points:seq<{x:i32,y:f64,},>,"
            "nothings:seq<{},>,bits:seq<bool,>,floats:array3<f32,>,index:seq<tuple<str,seq<i32,>,>,>,"
            "queues:seq<tuple<i32,seq<i32,>,>,>,maybe:optional<^1,>,either:variant<none,i32,str,>,"
            "parts:tuple<i32,tuple<i16,str,>,>,pause:duration1/1000<i64,>,"
            "moment:time<duration1/1000000000<i64,>,>,self_made:opaque<>,address:address,}");
  EXPECT_EQ(detail::Schema::without_marks(detail::Schema::of<Graph>().text()),
            "{first:shared<{value:i32,next:shared<^1,>,},>,same:shared<^1,>,owned:pointer<{x:i32,y:f64,},>,}");
  EXPECT_EQ(detail::Schema::without_marks(detail::Schema::of<Rarities>().text()),
            "{wide:i64,pair:array2<u16,>,text:seq<u16,>,bits:bits12,number:complex<f32,>,queue:seq<i8,>,"
            "heap:seq<i8,>,list:seq<i8,>,none:optional<i32,>,null:pointer<i32,>,ballast:ballast,}");
}

TEST(FormatOne, EncodesEachValueAsItAlwaysHas) {
  if (std::endian::native != std::endian::little) GTEST_SKIP() << "these are a little-endian machine's bytes";
  const auto link = std::make_shared<Link>(Link{1, nullptr});
  EXPECT_EQ(hex_of(everything({})),
            "01780000000000ffffff0103000000610062020000000100000000000000000004400300000000000000000010400300"
            "00000000000200000001000000803f000000400000404001000000010000006b02000000070000000800000001000000"
            "010000000200000002000000030000000005000000000000000000184002000000040000007465787401000000020005"
            "0000007468726565dc0500000000000000c28eed1100000009000000ffffffffffffffff");
  EXPECT_EQ(hex_of(Graph{link, link, std::make_unique<Point>(Point{3, 4})}),
            "0100000001000000000000000100000001030000000000000000001040");
  EXPECT_EQ(hex_of(Rarities{}),
            "feffffffffffffff010002000200000061006200033d500000803f000000400200000003040001000000050200000006"
            "070100e803000000000000");
}

TEST(FormatOne, LeavesNoStrayBytesInALongDouble) {
  std::array<std::array<long double, 2>, 2> equal{};
  std::memset(&equal[1], 0xff, sizeof equal[1]);
  for (auto& numbers : equal) {
    for (volatile long double& number : numbers) number = 1.5;
  }
  EXPECT_EQ(hex_of(equal[0]), hex_of(equal[1]));
}

TEST(Serialize, WorksWithCerealsOwnArchives) {
  std::ostringstream xml;
  cereal::XMLOutputArchive{xml}(Note{7});
  EXPECT_THAT(xml.str(), HasSubstr("<n>7</n>"));
}

}  // namespace
}  // namespace amphi::test
