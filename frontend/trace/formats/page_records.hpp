// Packs the records of a page, which ../viewer/unpack.js reads.
//
// A record is some whole numbers, which a list of more may follow. A line holds many records of one kind, as
// in ["level","..."]. Each number is written as its difference from the same one in the record before, or from
// the one before it in its list, in the Base64 VLQ of source maps. A text is its number among those of the
// lines ["text",...].
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace amphi::detail {

class PageRecords {
 public:
  /// In the order of their lines, in which a record refers only to earlier ones.
  enum class Kind : std::uint8_t {
    host,
    agent,
    gauge,
    route,
    state,
    mark,
    level,
    send,
    arrive,
    read,
    step,
    lost
  };

  /// A double, as it is in the browser, so that no time is too large for it.
  struct Number {
    template <class Whole>
    Number(Whole whole) : value(static_cast<double>(whole)) {}
    double value;
  };

  void add(Kind kind, std::initializer_list<Number> numbers);
  void add(Kind kind, std::initializer_list<Number> numbers, std::span<const std::uint64_t> list);

  /// The number that stands for the text.
  std::uint64_t text(std::string_view text);
  /// The texts that make up a message's fields. Messages repeat their parts more often than the whole.
  std::span<const std::uint64_t> pieces(std::string_view fields);

  /// Whether enough has gathered to be written. A page whose program is killed lacks what has not been.
  bool is_due() const { return pending_bytes_ >= batch_bytes; }
  /// The lines of all that was added since `clear`.
  std::string lines() const;
  void clear();

 private:
  static constexpr std::size_t batch_bytes = 8192;
  static constexpr std::size_t kinds = static_cast<std::size_t>(Kind::lost) + 1;
  static constexpr std::size_t max_numbers = 8;

  struct Line {
    std::string digits;
    std::array<double, max_numbers> last{};
  };

  struct TextHash {
    using is_transparent = void;
    std::size_t operator()(std::string_view text) const { return std::hash<std::string_view>()(text); }
  };

  void append(Kind kind, std::initializer_list<Number> numbers, std::string_view list);

  std::array<Line, kinds> lines_;
  std::string new_texts_;
  std::size_t pending_bytes_ = 0;

  std::uint64_t texts_ = 0;
  std::unordered_map<std::string, std::uint64_t, TextHash, std::equal_to<>> known_texts_;
  std::size_t known_bytes_ = 0;
  std::vector<std::uint64_t> pieces_;
};

}  // namespace amphi::detail
