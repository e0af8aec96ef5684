// Reads profiles. Timeline plays them.
#include "transport-sim/platform/elements/profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "core/support/cells.hpp"
#include "core/support/lines.hpp"
#include "core/support/numbers.hpp"
#include "core/support/numeral.hpp"
#include "core/support/text.hpp"
#include "core/support/unit_names.hpp"

namespace amphi::sim {

using detail::Dimension;
using Line = detail::TextFile::Line;

namespace {

/// Whether the text has no separator but spaces, and no word with two points. All its numbers are then plain.
bool is_plain(std::string_view text) {
  bool word_has_point = false;
  for (const char c : text) {
    if (c == ',' || c == ';' || (c == '.' && word_has_point)) return false;
    word_has_point = c == '.' || (word_has_point && c != ' ' && c != '\t');
  }
  return true;
}

/// A step has two numbers, so the comma of "0,2 MB/s" parts them, as that of "0,2MB/s" does.
std::string with_unit_joined(std::string_view text) {
  const std::size_t space = text.find(' ');
  if (space == std::string_view::npos || text.find(',') > space || !detail::starts_like_number(text) ||
      !detail::unit_factor(text.substr(space + 1)))
    return std::string(text);
  return fmt::format("{}{}", text.substr(0, space), text.substr(space + 1));
}

/// Whether a first line is a title or a header, rather than a step or a keyword that may be mistyped.
bool is_title(const std::vector<std::string>& words) {
  static const std::array<std::string, 11> keywords = {"PERIODICITY", "LOOPAFTER",   "STOCHASTIC", "DET",
                                                       "EXP",         "EXPONENTIAL", "NORM",       "NORMAL",
                                                       "GAUSSIAN",    "UNIF",        "UNIFORM"};
  if (detail::starts_like_number(words[0])) return false;
  const bool has_number = words.size() > 1 && detail::starts_like_number(words[1]);
  if (!has_number) return detail::suggestion(words[0], std::span(keywords).first(3)).empty();
  return words[0].size() > 2 && !detail::equal_ignoring_case(words[0], "GAUSS") &&
         detail::suggestion(words[0], keywords).empty();
}

}  // namespace

class Profile::Reader {
 public:
  Reader(Profile& profile, Of subject, double period)
      : profile_(profile),
        subject_(subject),
        place_(profile.place_),
        loop_place_(place_),
        period_(period),
        numbers_(place_.file) {}

  void read(std::span<const Line> lines, detail::Inputs& inputs) {
    lines = without_titles(lines, inputs);
    is_plain_ = std::ranges::all_of(lines, is_plain, &Line::text);
    if (!is_plain_) find_convention(lines);
    for (const auto& [number, text] : lines) read_line(text, number);
    finish(inputs);
  }

 private:
  std::span<const Line> without_titles(std::span<const Line> lines, detail::Inputs& inputs) {
    for (; !lines.empty(); lines = lines.subspan(1)) {
      place_.line = lines.front().number;
      const std::vector<std::string> words = detail::split_cells(lines.front().text, place_);
      if (words.empty()) continue;
      if (!is_title(words)) break;
      if (words.size() == 2 && detail::lower(words[1]).starts_with("time") &&
          lines.front().text.find(' ') == std::string_view::npos)
        place_.fail("this header has the time second, but a profile has it first; swap the columns");
      detail::refuse_unit_in_header(lines.front().text, place_);
      detail::skip_title(lines.front().text, place_, inputs);
    }
    return lines;
  }

  void find_convention(std::span<const Line> lines) {
    numbers_ = detail::Numbers(place_.file, {detail::delimiter_of(lines)});
    for (const auto& [number, written] : lines) {
      place_.line = number;
      const std::string text = with_unit_joined(written);
      if (detail::starts_like_number(text) && !detail::has_only_commas(text) &&
          text.find(", ") == std::string_view::npos)
        commas_part_words_ = false;
      for (const std::string& word : detail::split_cells(text, place_)) numbers_.note(word, number);
    }
  }

  void read_line(std::string_view written, int line) {
    place_.line = line;
    if (is_plain_ && read_bare_step(written)) return;
    const std::string text = with_unit_joined(written);
    words_ = detail::split_cells(text, place_);
    if (words_.empty()) return;
    if (!commas_part_words_ && detail::has_only_commas(text) && text.find(',') != std::string_view::npos &&
        detail::Numeral(text).has_value())
      place_.fail(fmt::format(
          "{} could be one number or two, since other lines are not parted by commas; write TIME VALUE",
          detail::in_quotes(text)));
    std::ranges::reverse(words_);
    if (take_if({"PERIODICITY"})) {
      period_ = take_period();
      loop_place_ = place_;
    } else if (take_if({"LOOPAFTER"})) {
      profile_.pause_ = take_quantity(Dimension::seconds, "delay");
      profile_.loops_ = true;
      loop_place_ = place_;
    } else if (take_if({"STOCHASTIC"})) {
      if (!lines_.empty()) place_.fail("STOCHASTIC must come before the first step");
      stochastic_ = true;
      profile_.loops_ |= take_if({"LOOP"});
    } else {
      add_step({take_law("time"), take_law("value")});
    }
    if (!words_.empty()) place_.fail(fmt::format("{} is one word too many", detail::in_quotes(words_.back())));
  }

  void finish(detail::Inputs& inputs) {
    if (lines_.empty()) profile_.place_.fail("this profile has no step; write lines of TIME VALUE");
    if (period_ > 0 && (stochastic_ || profile_.pause_ > 0)) {
      loop_place_.fail("PERIODICITY cannot go with LOOPAFTER or STOCHASTIC; keep only LOOPAFTER");
    }
    if (period_ > 0) settle_period(inputs);
    const auto takes_no_time = [](const RandomStep& step) { return step.delay.is_always_zero(); };
    if (profile_.loops_ && profile_.pause_ == 0 && std::ranges::all_of(lines_, takes_no_time)) {
      loop_place_.fail("this profile loops without taking any time");
    }
    const auto is_fixed = [](const RandomStep& step) {
      return step.delay.kind == Law::Kind::fixed && step.value.kind == Law::Kind::fixed;
    };
    if (std::ranges::all_of(lines_, is_fixed)) {
      keep_as_fixed();
    } else {
      profile_.random_steps_ = std::move(lines_);
    }
  }

  /// Two numbers and a space, which is nearly every line of a long profile.
  bool read_bare_step(std::string_view text) {
    const std::size_t space = std::min({text.find(' '), text.find('\t'), text.size()});
    const double time = detail::parse_number(text.substr(0, space)).value_or(-1);
    const double value = detail::parse_number(text.substr(space)).value_or(-1);
    if (time < 0 || value < 0) return false;
    add_step({{Law::Kind::fixed, time}, {Law::Kind::fixed, value}});
    return true;
  }

  void add_step(RandomStep step) {
    if (stochastic_) {
      times_.push_back(last_time() + step.delay.first);
    } else {
      const double time = step.delay.first;
      if (step.delay.kind != Law::Kind::fixed) place_.fail("a random time needs a line STOCHASTIC before it");
      if (time < last_time())
        place_.fail(fmt::format("time {} comes after time {}; sort the steps", time, last_time()));
      step.delay.first -= last_time();
      times_.push_back(time);
    }
    if (!std::isfinite(last_time())) place_.fail("this step is too late");
    lines_.push_back(step);
  }

  Law take_law(std::string_view what) {
    if (take_if({"EXP", "EXPONENTIAL"})) {
      const double rate = take_number("rate");
      if (rate <= 0) place_.fail("the rate of EXP must be above 0");
      return {Law::Kind::exponential, 1 / rate};
    }
    if (take_if({"NORM", "NORMAL", "GAUSS", "GAUSSIAN"}))
      return {Law::Kind::normal, take_amount(what), take_amount(what)};
    if (take_if({"UNIF", "UNIFORM"})) {
      const Law law{Law::Kind::uniform, take_amount(what), take_amount(what)};
      if (law.second < law.first) place_.fail("UNIF needs its lower bound first");
      return law;
    }
    take_if({"DET"});
    return {Law::Kind::fixed, take_amount(what)};
  }

  double take_amount(std::string_view what) {
    if (what == "time" || subject_ == Of::latency) return take_quantity(Dimension::seconds, what);
    if (subject_ == Of::state) return std::max(0.0, take_number(what));  // Old files write -1 for off.
    return take_quantity(subject_ == Of::bandwidth ? Dimension::bytes_per_second : Dimension::none, what);
  }

  double take_quantity(Dimension dimension, std::string_view what) {
    return numbers_.quantity(take_with_unit(fmt::format("a {}", what), dimension), dimension, place_.line,
                             what);
  }

  /// Old files write a negative period for none.
  double take_period() {
    if (!words_.empty() && words_.back().starts_with('-')) return take_number("PERIODICITY");
    return take_quantity(Dimension::seconds, "period");
  }

  double take_number(std::string_view what) { return numbers_.number(take("a number"), place_.line, what); }

  /// The unit may stand apart, as in "125 MB/s".
  std::string take_with_unit(std::string_view wanted, Dimension dimension) {
    std::string text = take(wanted);
    if (!words_.empty() && detail::unit_factor(words_.back(), dimension)) text += ' ' + take("a unit");
    return text;
  }

  std::string take(std::string_view wanted) {
    if (words_.empty()) place_.fail(fmt::format("this line lacks {}; words are separated by spaces", wanted));
    std::string word = std::move(words_.back());
    words_.pop_back();
    return word;
  }

  bool take_if(std::initializer_list<std::string_view> spellings) {
    const auto is_next = [&](std::string_view word) {
      return detail::equal_ignoring_case(word, words_.back());
    };
    if (words_.empty() || std::ranges::none_of(spellings, is_next)) return false;
    words_.pop_back();
    return true;
  }

  double last_time() const { return times_.empty() ? 0 : times_.back(); }

  void settle_period(detail::Inputs& inputs) {
    profile_.loops_ = true;
    if (period_ >= last_time()) {
      profile_.pause_ = period_ - last_time();
      return;
    }
    inputs.warn(loop_place_,
                "PERIODICITY ends before the last step, so it is read as old files meant it: LOOPAFTER");
    profile_.pause_ = std::exchange(period_, 0);
  }

  void keep_as_fixed() {
    if (profile_.loops_) profile_.period_ = period_ > 0 ? period_ : last_time() + profile_.pause_;
    if (!std::isfinite(profile_.period_)) loop_place_.fail("this period is too long");
    profile_.steps_.reserve(lines_.size());
    for (std::size_t i = 0; i < lines_.size(); ++i) append(profile_.steps_, times_[i], lines_[i].value.first);
    if (!std::isfinite(profile_.steps_.back().area)) profile_.place_.fail("these values are too large");
    // A step at the very start of the next round would last no time.
    if (profile_.loops_ && profile_.steps_.front().time == 0 && last_time() == profile_.period_) {
      profile_.steps_.pop_back();
    }
  }

  Profile& profile_;
  Of subject_;
  detail::Place place_;
  detail::Place loop_place_;
  double period_;
  bool stochastic_ = false;
  detail::Numbers numbers_;
  bool is_plain_ = true;
  bool commas_part_words_ = true;
  std::vector<std::string> words_;  ///< What is left of the line, last word first.
  std::vector<RandomStep> lines_;
  std::vector<double> times_;  ///< Of `lines_`, if no delay is random.
};

Profile::Profile(const detail::TextFile& file, Of subject, detail::Inputs& inputs, Context context)
    : place_{file.name, context.first_line} {
  std::vector<Line> lines = file.statements();
  std::erase_if(lines, [](const Line& line) { return line.text.starts_with('%'); });
  for (Line& line : lines) line.number += context.first_line - 1;
  Reader(*this, subject, context.period).read(lines, inputs);
}

std::string Profile::Law::text() const {
  switch (kind) {
    case Kind::uniform: return fmt::format("UNIF {} {}", first, second);
    case Kind::normal: return fmt::format("NORM {} {}", first, second);
    case Kind::exponential: return fmt::format("EXP {}", 1 / first);
    case Kind::fixed: break;
  }
  return fmt::format("DET {}", first);
}

std::string Profile::text() const {
  std::string lines;
  if (!random_steps_.empty()) {
    lines = loops_ ? "STOCHASTIC LOOP\n" : "STOCHASTIC\n";
    for (const auto& [delay, value] : random_steps_)
      lines += fmt::format("{} {}\n", delay.text(), value.text());
    return pause_ > 0 ? lines + fmt::format("LOOPAFTER {}\n", pause_) : lines;
  }
  for (const Step& step : steps_) lines += fmt::format("{} {}\n", step.time, step.value);
  return period_ > 0 ? lines + fmt::format("PERIODICITY {}\n", period_) : lines;
}

void Profile::append(std::vector<Step>& steps, double time, double value) {
  if (steps.empty()) {
    steps.push_back({time, value, 0});
  } else if (Step& last = steps.back(); last.time == time) {
    last.value = value;
  } else {
    steps.push_back({time, value, last.area + last.value * (time - last.time)});
  }
}

}  // namespace amphi::sim
