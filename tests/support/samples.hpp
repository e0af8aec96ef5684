// A message with every kind of field, and random values of it, for the tests of `evolves` and of JSON.
#pragma once

#include <amphi/message.hpp>
#include <amphi/random.hpp>

#include <bit>
#include <cmath>

#include "core/message/addressing.hpp"

namespace samples {

enum class Colour : std::uint8_t { red, green };

struct Nothing {};
struct Point {
  int x = 7;
  double y = 0.5;
};
struct Tree {
  std::string label;
  std::vector<Tree> children;
};
AMPHI_FIELDS(Nothing);
AMPHI_FIELDS(Point, x, y);
AMPHI_FIELDS(Tree, label, children);

struct Kinds {
  bool flag = false;
  char letter = 'a';
  std::int8_t small = 0;
  std::int64_t wide = 0;
  std::uint64_t huge = 0;
  float single = 0;
  double real = 0;
  long double extended = 0;
  Colour colour = Colour::green;
  std::string text;
  std::u16string wide_text;
  std::vector<std::uint8_t> bytes;
  std::vector<bool> flags;
  std::vector<Nothing> nothings;
  std::array<Point, 2> line;
  std::map<std::string, std::set<int>> by_name;
  std::map<int, bool> by_number;
  std::map<std::pair<int, int>, int> by_pair;
  std::multimap<int, int> repeats;
  std::optional<std::optional<int>> maybe;
  std::variant<std::monostate, int, Point, Tree> choice;
  std::unique_ptr<Point> owned;
  std::shared_ptr<std::string> shared;
  std::tuple<int, std::tuple<>> parts;
  std::priority_queue<int> heap;
  std::bitset<11> bits;
  std::complex<float> number;
  std::chrono::milliseconds pause{};
  std::chrono::system_clock::time_point moment;
  amphi::Address address;
  amphi::Ballast ballast;
};
AMPHI_MESSAGE(Kinds, flag, letter, small, wide, huge, single, real, extended, colour, text, wide_text, bytes,
              flags, nothings, line, by_name, by_number, by_pair, repeats, maybe, choice, owned, shared, parts,
              heap, bits, number, pause, moment, address, ballast);

class Sampler {
 public:
  explicit Sampler(std::uint64_t seed) : random_(seed) {}

  Kinds kinds() {
    Kinds value{.flag = any<int>() < 0,
                .letter = any<char>(),
                .small = any<std::int8_t>(),
                .wide = any<std::int64_t>(),
                .huge = any<std::uint64_t>(),
                .single = floating<float, std::uint32_t>(),
                .real = floating<double, std::uint64_t>(),
                .extended = static_cast<long double>(any<std::int64_t>()) / 3,
                .text = text(),
                .line = {point(), point()},
                .parts = {any<int>(), {}},
                .bits = any<std::uint16_t>(),
                .number = {floating<float, std::uint32_t>(), 2},
                .pause = std::chrono::milliseconds(any<std::int64_t>()),
                .moment = std::chrono::system_clock::time_point(std::chrono::seconds(any<int>())),
                .address = amphi::detail::Addressing::from_bits(any<std::uint64_t>()),
                .ballast = any<std::uint32_t>()};
    for (int count = few(); count > 0; --count) add_elements(value);
    if (few() > 0) value.maybe = few() > 1 ? std::optional(any<int>()) : std::nullopt;
    if (few() > 1) value.choice = any<int>();
    if (few() > 1) value.choice = point();
    if (few() > 2) value.choice = Tree{text(), {{text(), {{text(), {}}}}}};
    if (few() > 1) value.owned = std::make_unique<Point>(point());
    if (few() > 1) value.shared = std::make_shared<std::string>(text());
    return value;
  }

 private:
  void add_elements(Kinds& value) {
    value.wide_text += any<char16_t>();
    value.bytes.push_back(any<std::uint8_t>());
    value.flags.push_back(few() > 1);
    value.nothings.emplace_back();
    value.by_name[text()].insert(any<int>());
    value.by_number[any<int>()] = true;
    value.by_pair[{few(), few()}] = 1;
    value.repeats.emplace(1, few());
    value.heap.push(4);
  }

  template <class Integer>
  Integer any() {
    return static_cast<Integer>(random_());
  }

  /// Any bits, except that JSON keeps only one NaN.
  template <class Number, class Bits>
  Number floating() {
    const auto number = std::bit_cast<Number>(any<Bits>());
    return std::isnan(number) ? std::numeric_limits<Number>::infinity() : number;
  }

  int few() { return any<std::uint8_t>() % 4; }
  Point point() { return {any<int>(), floating<double, std::uint64_t>()}; }

  std::string text() {
    std::string text;
    for (int count = few(); count > 0; --count) text += any<char>();
    return text;
  }

  amphi::Random random_;
};

inline std::string bytes_of(const amphi::detail::Packet& packet) {
  return {reinterpret_cast<const char*>(packet.payload()), packet.size};
}

}  // namespace samples
