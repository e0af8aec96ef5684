// Turns numbers into digits, and gives each text a number.
#include "frontend/trace/formats/page_records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "frontend/trace/formats/json_string.hpp"

namespace amphi::detail {
namespace {

/// Five bits a digit, the lowest first, and a sixth that says whether more follow. The very first is the sign.
void pack(double number, std::string& out) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  double rest = std::abs(number);
  const auto take = [&rest](double base) {
    const double whole = rest;
    rest = std::floor(whole / base);
    return static_cast<std::size_t>(whole - rest * base);
  };
  std::size_t digit = 2 * take(16) + (number < 0 ? 1 : 0);
  while (rest > 0) out += digits[32 + std::exchange(digit, take(32))];
  out += digits[digit];
}

}  // namespace

void PageRecords::add(Kind kind, std::initializer_list<Number> numbers) { append(kind, numbers, {}); }

void PageRecords::add(Kind kind, std::initializer_list<Number> numbers, std::span<const std::uint64_t> list) {
  std::string digits;
  pack(static_cast<double>(list.size()), digits);
  double last = 0;
  for (const Number number : list) {
    pack(number.value - last, digits);
    last = number.value;
  }
  append(kind, numbers, digits);
}

/// Adds all of the record or nothing, even if the agent that calls overflows its stack meanwhile.
void PageRecords::append(Kind kind, std::initializer_list<Number> numbers, std::string_view list) {
  Line& line = lines_.at(static_cast<std::size_t>(kind));
  std::array<double, max_numbers> record{};
  std::string digits;
  for (std::size_t column = 0; const Number number : numbers) {
    record.at(column) = number.value;
    pack(number.value - line.last.at(column++), digits);
  }
  digits += list;
  pending_bytes_ += digits.size();
  line.digits += digits;
  line.last = record;
}

std::uint64_t PageRecords::text(std::string_view text) {
  if (const auto known = known_texts_.find(text); known != known_texts_.end()) return known->second;

  // Forgetting them all keeps memory bounded, and costs only that some are written again.
  constexpr std::size_t max_known_bytes = 8 << 20;
  constexpr std::size_t bytes_of_an_entry = 80;
  if (known_bytes_ > max_known_bytes) {
    known_texts_.clear();
    known_bytes_ = 0;
  }
  known_bytes_ += text.size() + bytes_of_an_entry;
  pending_bytes_ += text.size();
  new_texts_ += ',' + json_string(text);
  const std::uint64_t number = texts_++;
  known_texts_.emplace(text, number);
  return number;
}

std::span<const std::uint64_t> PageRecords::pieces(std::string_view fields) {
  constexpr std::size_t min_piece_bytes = 8;
  pieces_.clear();
  while (!fields.empty()) {
    const std::size_t length = std::min(fields.find(", ", min_piece_bytes), fields.size() - 1) + 1;
    pieces_.push_back(text(fields.substr(0, length)));
    fields.remove_prefix(length);
  }
  return pieces_;
}

std::string PageRecords::lines() const {
  constexpr std::array<std::string_view, kinds> names = {"host",  "agent", "gauge",  "route", "state", "mark",
                                                         "level", "send",  "arrive", "read",  "step",  "lost"};
  std::string lines = new_texts_.empty() ? "" : fmt::format("[\"text\"{}]\n", new_texts_);
  for (std::size_t kind = 0; kind < kinds; ++kind) {
    const std::string& digits = lines_.at(kind).digits;
    if (!digits.empty()) lines += fmt::format("[\"{}\",\"{}\"]\n", names.at(kind), digits);
  }
  return lines;
}

void PageRecords::clear() {
  lines_ = {};
  new_texts_.clear();
  pending_bytes_ = 0;
}

}  // namespace amphi::detail
