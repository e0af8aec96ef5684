// A type with `evolves` reads what another build wrote, whether or not that build's schema came with it.
#include <amphi/storage.hpp>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/message/schema_exchange.hpp"
#include "core/message/types.hpp"
#include "tests/support/samples.hpp"

namespace samples {
namespace {

using namespace amphi::detail;
using amphi::to_string;

struct Item {
  int id = 0;
  int weight = 5;
  static constexpr bool evolves = true;
};
struct Box {
  std::vector<Item> items;
  Item spare{1, 2};
  std::shared_ptr<std::vector<std::shared_ptr<int>>> shared;
  std::string label = "none";
  static constexpr bool evolves = true;
};
struct Hollow {
  static constexpr bool evolves = true;
};
AMPHI_FIELDS(Item, id, weight);
AMPHI_MESSAGE(Box, items, spare, shared, label);
AMPHI_MESSAGE(Hollow);

// The types of other builds are no messages here, so that this program does not know their ids.
struct FirstItem {
  int id;
};
struct FirstBox {
  std::vector<FirstItem> items;
  FirstItem spare;
};
struct SelfMade {
  int value = 0;
  template <class Archive>
  void serialize(Archive& archive) {
    archive(value);
  }
};
template <class Extra>
struct Before {
  Extra extra;
  std::string label;
};
template <class Extra>
struct After {
  std::string label;
  Extra extra;
};
using Shared = decltype(Box::shared);
struct Sharing {
  std::shared_ptr<int> inner;
  Shared extra;
  Shared shared;
  std::string label;
};
struct Label {
  std::string label;
  static constexpr bool evolves = true;
};
struct Choice {
  std::variant<Item, Label> one;
};
struct SwappedChoice {
  std::variant<Label, Item> one;
};
AMPHI_FIELDS(Label, label);
AMPHI_MESSAGE(Choice, one);
AMPHI_FIELDS(SwappedChoice, one);
AMPHI_FIELDS(FirstItem, id);
AMPHI_FIELDS(FirstBox, items, spare);
AMPHI_FIELDS(Before<Kinds>, extra, label);
AMPHI_FIELDS(Before<SelfMade>, extra, label);
AMPHI_FIELDS(After<SelfMade>, label, extra);
AMPHI_FIELDS(Sharing, inner, extra, shared, label);

/// As from the first release, which sends no schema.
template <class Writer>
PacketPtr bare(std::string_view name, const Writer& value) {
  PacketPtr packet = encode_value(value);
  packet->type = type_id(name, Schema::of<Writer>().text());
  return packet;
}

template <class Writer>
PacketPtr described(std::string_view name, const Writer& value) {
  return with_schema(bare(name, value), Schema::of<Writer>().text());
}

PacketPtr forged(std::string_view schema, std::string_view bytes) {
  PacketPtr packet = make_packet(bytes.size());
  packet->type = type_id("Box", schema);
  packet->size = static_cast<std::uint32_t>(bytes.size());
  std::memcpy(packet->payload(), bytes.data(), bytes.size());
  return with_schema(std::move(packet), schema);
}

TEST(Evolves, ChangesNeitherTheIdNorTheBytes) {
  EXPECT_EQ(type_of<Hollow>().id, type_id("Hollow", "{}"));
  EXPECT_EQ(bytes_of(*encode_value(Item{1, 2})), bytes_of(*encode_value(std::pair(1, 2))));
}

TEST(Evolves, FieldsThatWereAddedAtTheEndsNeedNoSchema) {
  const FirstBox first{{{3}, {4}}, {6}};
  const std::string expected =
      R"(Box{items: [Item{id: 3, weight: 5}, Item{id: 4, weight: 5}], spare: Item{id: 6, weight: 2}, )"
      R"(shared: none, label: "none"})";
  EXPECT_EQ(to_string(decode<Box>(*bare("Box", first))), expected);
  EXPECT_EQ(to_string(decode_as<Box>(&stored_type<Box>(), *bare("", first))), expected);
  EXPECT_EQ(decode<Box>(*bare("Box", Nothing{})).label, "none");
  EXPECT_EQ(decode_as<Item>(&stored_type<Item>(), *bare("", Nothing{})).weight, 5);
  EXPECT_TRUE(is_known(*bare("Box", first)));
  EXPECT_FALSE(is_known(*bare("Box v2", first)));
  EXPECT_FALSE(is_known(*bare("Box", Point{})));
}

TEST(Evolves, UnknownFieldsOfEveryKindAreSkipped) {
  Sampler sampler(2);
  for (int round = 0; round < 200; ++round)
    ASSERT_EQ(decode<Box>(*described("Box", Before<Kinds>{sampler.kinds(), "kept"})).label, "kept");
  EXPECT_NO_THROW(decode<Hollow>(*described("Hollow", Point{})));
}

TEST(Evolves, AnObjectInASkippedFieldCanStillBeShared) {
  const auto inner = std::make_shared<int>(8);
  const auto other = std::make_shared<int>(9);
  const auto list = std::make_shared<Shared::element_type>(Shared::element_type{inner, other, other});
  const Box box = decode<Box>(*described("Box", Sharing{inner, list, list, "kept"}));
  ASSERT_EQ(box.shared->size(), 3);
  EXPECT_EQ(*box.shared->at(0) * 10 + *box.shared->at(1), 89);
  EXPECT_EQ(box.shared->at(1), box.shared->at(2));
  EXPECT_EQ(box.label, "kept");
}

TEST(Evolves, AnUnknownFieldWithItsOwnSerializeIsSkippedOnlyAtTheEnd) {
  EXPECT_EQ(decode<Box>(*described("Box", After<SelfMade>{"kept", {1}})).label, "kept");
  EXPECT_THROW(decode<Box>(*described("Box", Before<SelfMade>{{1}, "lost"})), Undecodable);
}

TEST(Evolves, AlternativesThatHaveChangedPlacesAreRefused) {
  EXPECT_TRUE(reads(type_of<Choice>(), *described("Choice", Choice{Label{"a"}})));
  EXPECT_FALSE(reads(type_of<Choice>(), *described("Choice", SwappedChoice{Label{"a"}})));
}

TEST(Evolves, AStoredValueWithNoFieldInCommonIsOfAnotherType) {
  EXPECT_TRUE(reads(stored_type<Item>(), *described("", FirstItem{1})));
  EXPECT_FALSE(reads(stored_type<Item>(), *described("", Label{"a"})));
}

TEST(Evolves, ReadsTheOtherByteOrder) {
  using namespace std::string_literals;
  const PacketPtr packet = forged("{old:seq<u16,>,spare:{id:i32,},}", "\0\0\0\1xx\0\0\1\2"s);
  packet->layout = native_layout | big_endian_bit;
  EXPECT_EQ(decode<Box>(*packet).spare.id, 258);
}

TEST(Evolves, ASchemaThatDoesNotMatchIsRefused) {
  std::string deep;
  for (int level = 0; level < 10'000; ++level) deep += "seq<";
  for (const std::string schema :
       {"{label:i32,}", "{spare:{id:i64,},}", "{items:{},}", "{label:str,label:str,}", "str", "{a:^1,}",
        "{a:seq<>,}", "{a:i7,}", "{label:str,", "{}x"}) {
    EXPECT_FALSE(is_known(*forged(schema, "x"))) << schema;
  }
  EXPECT_FALSE(is_known(*forged("{a:" + deep, "x")));
}

TEST(Evolves, AHostileValueIsRefusedQuickly) {
  for (const std::string extra : {"^0", "array18446744073709551615<{},>", "array18446744073709551615<u64,>",
                                  "bits18446744073709551615", "seq<u64,>", "variant<>", "shared<i32,>"}) {
    const PacketPtr packet = forged(fmt::format("{{extra:{},label:str,}}", extra), "xxxxxxxx");
    ASSERT_TRUE(is_known(*packet)) << extra;
    EXPECT_THROW(decode<Box>(*packet), Undecodable) << extra;
  }
}

TEST(SchemaExchange, SendsEachSchemaOnceAndToAnOldPeerOnlyIfTheTypeEvolves) {
  SchemaExchange to_old(SchemaExchange::Send::evolving_types);
  EXPECT_NE(to_old.introduce(*encode(Box{})), nullptr);
  EXPECT_EQ(to_old.introduce(*encode(Kinds{})), nullptr);
  EXPECT_EQ(to_old.introduce(*encode(Box{})), nullptr);
  EXPECT_NE(SchemaExchange(SchemaExchange::Send::all_types).introduce(*encode(Kinds{})), nullptr);
}

PacketPtr schema_packet(TypeId type, const std::string& text) {
  PacketPtr packet = encode_value(std::pair(type, text));
  packet->type = type_id("AmphiSchema v1", "{type:u64,text:str,}");
  return packet;
}

TEST(SchemaExchange, ASchemaHoldsOnlyForItsOwnConnection) {
  const After<SelfMade> value{"kept", {}};
  SchemaExchange told(SchemaExchange::Send::all_types);
  EXPECT_EQ(told.receive(schema_packet(bare("Box", value)->type, "{label:str,extra:?opaque<>,}")), nullptr);
  EXPECT_EQ(decode<Box>(*told.receive(bare("Box", value))).label, "kept");
  EXPECT_FALSE(is_known(*SchemaExchange(SchemaExchange::Send::all_types).receive(bare("Box", value))));
}

TEST(SchemaExchange, APeerCannotMakeItKeepMoreThanTheLimit) {
  SchemaExchange exchange(SchemaExchange::Send::all_types);
  const auto flood = [&](std::string_view name) {
    for (int n = 0; n < 5; ++n)
      exchange.receive(schema_packet(type_id(name, "") + n, std::string(60'000, 'x')));
  };
  EXPECT_NO_THROW(flood("Stranger"));
  EXPECT_THROW(flood("Box"), amphi::Error);
}

}  // namespace
}  // namespace samples
