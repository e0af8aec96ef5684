// Each kind of field has a form in JSON that reads back, and a text that does not fit is refused by name.
#include "core/message/json.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/inputs.hpp"
#include "tests/support/leaks.hpp"
#include "tests/support/samples.hpp"

namespace samples {
namespace {

using namespace amphi::detail;
using amphi::test::error_from;
using testing::HasSubstr;

struct OwnPoint {
  Point point;
  template <class Archive>
  void serialize(Archive& archive) {
    archive(point);
  }
};
struct Link {
  std::shared_ptr<Link> next;
};
struct Receipt {
  int n = 3;
  int m = 4;
  static constexpr int version = 2;
};
struct Order {
  Point corner{1, 2};
  std::vector<Point> points{{5, 5}};
  OwnPoint own;
  std::shared_ptr<Link> first;
  std::shared_ptr<Link> second;
  using Reply = Receipt;
};
AMPHI_FIELDS(Link, next);
AMPHI_MESSAGE(Receipt, n, m);
AMPHI_MESSAGE(Order, corner, points, own, first, second);

std::optional<amphi::Address> parse_address(std::string_view text) {
  if (text.starts_with("address-")) text.remove_prefix(8);
  if (text.find_first_not_of("0123456789abcdef") != std::string_view::npos) return std::nullopt;
  return Addressing::from_bits(std::stoull(std::string(text), nullptr, 16));
}

template <class M>
PacketPtr packet_of(std::string_view json) {
  return packet_from_json(type_of<M>(), json, parse_address);
}

std::string rewritten(std::string_view json) { return json_of(type_of<Kinds>(), *packet_of<Kinds>(json)); }

std::string refusal_of(std::string_view json) {
  return error_from([&] { packet_of<Kinds>(json); });
}

TEST(Json, RandomValuesReadBackAsTheSameBytes) {
  Sampler sampler(1);
  for (int round = 0; round < 200; ++round) {
    const PacketPtr packet = encode(sampler.kinds());
    const std::string json = json_of(type_of<Kinds>(), *packet);
    const PacketPtr again = packet_of<Kinds>(json);
    ASSERT_EQ(bytes_of(*again), bytes_of(*packet)) << json;
    ASSERT_EQ(again->type, packet->type);
    ASSERT_EQ(again->ballast, packet->ballast);
    ASSERT_EQ(json.find('\n'), std::string::npos);
  }
}

TEST(Json, EachKindHasItsDocumentedForm) {
  for (const char* field : {R"("letter":"x")",
                            R"("letter":200)",
                            R"("wide":-9223372036854775808)",
                            R"("huge":18446744073709551615)",
                            R"("single":0.1)",
                            R"("real":"NaN")",
                            R"("real":"-Infinity")",
                            R"("real":-0)",
                            R"("real":5e-324)",
                            R"("colour":0)",
                            R"("text":"é\n")",
                            R"("text":{"base64":"/w=="})",
                            R"("bytes":[1,255])",
                            R"("nothings":[{},{}])",
                            R"("by_name":{"a":[1,2]})",
                            R"("by_name":[[{"base64":"/w=="},[]]])",
                            R"("by_number":{"-1":true})",
                            R"("by_pair":[[[1,2],3]])",
                            R"("repeats":[[1,2],[1,3]])",
                            R"("maybe":null)",
                            R"("maybe":[null])",
                            R"("maybe":[4])",
                            R"("choice":{"none":null})",
                            R"("choice":{"int32":4})",
                            R"("choice":{"Point":{"x":1,"y":2}})",
                            R"("shared":"a")",
                            R"("parts":[1,[]])",
                            R"("bits":"10000000011")",
                            R"("number":[1,2.5])",
                            R"("pause":1500)",
                            R"("address":"nobody")",
                            R"("ballast":1000000)"}) {
    EXPECT_THAT(rewritten(fmt::format("{{{}}}", field)), HasSubstr(field));
  }
}

TEST(Json, OtherSpellingsAreTakenToo) {
  EXPECT_THAT(rewritten(R"({"wide": 9007199254740993.00e1})"), HasSubstr(R"("wide":90071992547409930,)"));
  EXPECT_THAT(rewritten(R"({"bytes": {"base64": "AQI="}})"), HasSubstr(R"("bytes":[1,2])"));
  EXPECT_THAT(rewritten(R"({"choice": {"1": 4}})"), HasSubstr(R"("choice":{"int32":4})"));
  EXPECT_EQ(rewritten("\xEF\xBB\xBF{\r\n}\r\n"), rewritten(" "));
}

TEST(Json, AFieldThatIsLeftOutKeepsItsDefault) {
  EXPECT_EQ(json_of(type_of<Receipt>(), *packet_of<Receipt>(R"({"m": 9})")), R"({"n":3,"m":9})");
  const auto order = decode<Order>(*packet_of<Order>(R"({"points": [{"y": 3}, {}], "corner": {"y": 9}})"));
  EXPECT_EQ(amphi::to_string(order.corner), "Point{x: 1, y: 9}");
  EXPECT_EQ(fmt::format("{} {}", order.points.at(0), order.points.at(1)),
            "Point{x: 7, y: 3} Point{x: 7, y: 0.5}");
}

TEST(Json, ATypeWithItsOwnSerializeIsItsBytesAndASharedObjectIsRepeated) {
  const auto link = std::make_shared<Link>(Link{std::make_shared<Link>()});
  const std::string json =
      json_of(type_of<Order>(), *encode(Order{.own = {{8, 9}}, .first = link, .second = link}));
  EXPECT_THAT(json, HasSubstr(R"("first":{"next":{"next":null}},"second":{"next":{"next":null}}})"));
  EXPECT_EQ(decode<Order>(*packet_of<Order>(json)).own.point.y, 9);
}

TEST(Json, ACycleOfPointersIsRefused) {
  const amphi::test::ExpectedLeaks decoded_cycle;
  const auto link = std::make_shared<Link>();
  link->next = link;
  EXPECT_THROW(json_of(type_of<Order>(), *encode(Order{.first = link})), amphi::Error);
}

TEST(Json, AnErrorNamesTheFieldAndTheCause) {
  const std::map<std::string, std::string> causes = {
      {R"({"flag": 1})", "Kinds: flag should be true or false, not 1"},
      {R"({"small": 128})", "small should be a whole number from -128 to 127, not 128"},
      {R"({"wide": 1.5})", "not 1.5"},
      {R"({"wide": "1"})", R"(not "1")"},
      {R"({"huge": -1})", "not -1"},
      {R"({"huge": 18446744073709551616})", "not 18446744073709551616"},
      {R"({"single": 1e39})", "single should be a number in the range of a float32"},
      {R"({"real": 1e999})", "is too large"},
      {R"({"text": null})", "text should be a string, not null"},
      {R"({"text": {"base64": "a"}})", "should be base64"},
      {R"({"line": [{}]})", "line should be a list of 2, not a list of 1"},
      {R"({"line": [{}, {"x": true}]})", "line[1].x should be a whole number"},
      {R"({"txet": ""})", R"(it has no field "txet")"},
      {R"({"flag": true, "flag": true})", R"(it has the key "flag" twice)"},
      {R"({"by_name": {"a": [], "a": []}})", R"(by_name["a"] repeats a key)"},
      {R"({"by_number": {"": true}})", "key that should be a whole number"},
      {R"({"by_number": {"e1": true}})", "key that should be a whole number"},
      {R"({"choice": {"4": 1}})", R"(one of the keys ["none", "int32", "Point", "Tree"])"},
      {R"({"address": "here"})", R"(address should be an address, not "here")"},
      {R"({"ballast": 1e16})", "ballast should be a whole number from 0 to 1000000000000000"},
      {R"([1])", "it should be an object"},
      {R"({"flag": true)", "ends before"},
      {R"({} x)", "not well-formed JSON at byte 4"},
      {std::string("{}\0{", 4), "not well-formed JSON at byte 3"},
      {std::string(100'000, '['), "nested over 1000 levels"},
      {std::string(17 << 20, '1'), "over the limit of 16 MiB"},
  };
  for (const auto& [json, cause] : causes) EXPECT_THAT(refusal_of(json), HasSubstr(cause));
}

TEST(Json, APayloadThatIsCutShortOrOfAnotherTypeIsRefused) {
  const PacketPtr packet = encode(Receipt{});
  EXPECT_THROW(json_of(type_of<Order>(), *packet), Undecodable);
  --packet->size;
  EXPECT_THROW(json_of(type_of<Receipt>(), *packet), Undecodable);
}

TEST(Json, ATypeIsFoundByItsNameAndKnowsItsReply) {
  EXPECT_EQ(reply_of(type_named("Order")), &type_named("Receipt v2"));
  EXPECT_EQ(reply_of(type_named("Receipt")), nullptr);
  EXPECT_THAT(error_from([] { type_named("Ordre"); }), HasSubstr("Order, "));
  EXPECT_THAT(error_from([] { type_named("CallFailure"); }), HasSubstr("has no message"));
}

TEST(Json, TheListOfTypesHasFieldsRepliesAndInnerTypes) {
  const std::string json = json_of_types("shop");
  EXPECT_THAT(json, HasSubstr(R"("reply": "Receipt v2", "evolves": false, "fields": [{"name": "corner")"));
  EXPECT_THAT(json, HasSubstr(R"({"name": "by_name", "type": "map<string, list<int32>>"})"));
  EXPECT_THAT(json, HasSubstr(R"({"name": "pause", "type": "duration<int64, 1/1000 s>"})"));
  EXPECT_THAT(json, HasSubstr(R"({"name": "Link", "evolves": false, "fields": [{"name": "next")"));
  EXPECT_THAT(json, testing::Not(HasSubstr("CallFailure")));
}

}  // namespace
}  // namespace samples
