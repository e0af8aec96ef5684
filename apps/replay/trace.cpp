// Splits the lines of a trace into words, and reads those as amounts and ranks.
#include "replay/trace.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "common/words.hpp"

namespace replay {
namespace {

constexpr std::string_view digits = "0123456789";

/// An agent is its rank, after any name: 3, p3 and node-3 are the same.
std::optional<double> rank_in(std::string_view name) {
  const std::size_t start = name.find_first_of(digits);
  if (start == std::string_view::npos || name.starts_with('-')) return std::nullopt;
  // A table of numbers may have rank 3 as 3.0.
  if (start == 0 && (name.ends_with(".0") || name.ends_with(",0"))) name.remove_suffix(2);
  if (name.find_first_not_of(digits, start) != std::string_view::npos) return std::nullopt;
  return apps::to_number(name.substr(start));
}

bool is_three_digits(std::string_view word) {
  return word.size() == 3 && word.find_first_not_of(digits) == std::string_view::npos;
}

}  // namespace

std::vector<Trace::Title> Trace::skip_titles(const std::function<bool(const std::string&)>& is_action) {
  constexpr std::size_t max_titles = 5;
  constexpr std::size_t max_shown_bytes = 80;
  const auto has_digit = [](const std::string& word) {
    return word.find_first_of(digits) != std::string::npos;
  };
  std::vector<Title> titles;
  while ((first_row_ = rows_.next())) {
    const std::vector<std::string>& words = *first_row_;
    // "O compute 1e9" is an action of a mistyped agent.
    const bool acts = words.size() > 1 && is_action(apps::lower(words[1])) &&
                      (words.size() == 2 || has_digit(words[2]) || words[0].size() == 1);
    if (rank_in(words[0]) || acts || titles.size() == max_titles) return titles;
    titles.push_back({rows_.line(), fmt::format("{}", fmt::join(words, " ")).substr(0, max_shown_bytes)});
  }
  fail("there is no action; write AGENT ACTION ARGUMENT..., as in: 0 compute 1e9");
}

bool Trace::advance() {
  while (std::optional<std::vector<std::string>> row =
             first_row_ ? std::exchange(first_row_, {}) : rows_.next()) {
    words_ = std::move(*row);
    const int rank = rank_named(words_[0]);
    if (words_.size() < 2) fail("write AGENT ACTION ARGUMENT...");
    if (rank != rank_) continue;
    words_[1] = apps::lower(words_[1]);
    return true;
  }
  return false;
}

const std::string& Trace::word(std::size_t index) const {
  if (index >= arguments()) fail(fmt::format("{} lacks argument {}", action(), index + 1));
  return words_[index + 2];
}

double Trace::amount(std::size_t index) const {
  constexpr double largest = 1e30;  // So that sums stay finite.
  // "bcast 500 000" is not 500 bytes from root 0, unless the trace pads its ranks like that.
  if (index + 1 < arguments() && word(index).size() <= 3 && is_three_digits(word(index + 1)) &&
      word(index + 1).starts_with('0') && !is_three_digits(words_[0])) {
    fail(fmt::format("{:?} and {:?} could be one number or two; write it without a separator, or in quotes",
                     word(index), word(index + 1)));
  }
  const double number = rows_.number(word(index), "the amount");
  if (number < 0 || number > largest)
    fail(fmt::format("the amount {:?} is not from 0 to {:g}", word(index), largest));
  return number;
}

double Trace::bytes(std::size_t index) const {
  constexpr double max_bytes = 1e15;
  if (amount(index) > max_bytes) fail(fmt::format("a message has up to {:g} bytes", max_bytes));
  return amount(index);
}

int Trace::agent(std::size_t index) const { return rank_named(word(index)); }

int Trace::rank_named(const std::string& name) const {
  const std::optional<double> rank = rank_in(name);
  if (!rank) fail(fmt::format("{:?} is no agent; write its rank, as in 3 or p3", name));
  if (*rank >= agents_)
    fail(fmt::format("agent {:?} is not among the {} players, which count from 0", name, agents_));
  return static_cast<int>(*rank);
}

}  // namespace replay
