// Parses the axes of a sweep, and fills their values into the command of each run.
#include "tools/sweep/grid.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/support/integers.hpp"

namespace amphi::tools::sweep {
namespace {

using detail::in_quotes;
using detail::Place;

constexpr std::array reserved_names = {"platform",   "model",    "seed",      "outcome",  "exit_status",
                                       "failure",    "report",   "time",      "bytes",    "messages",
                                       "executions", "measure",  "runs",      "failures", "mean",
                                       "deviation",  "ci95_low", "ci95_high", "coverage"};

bool is_name(std::string_view text) {
  const auto fits = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c >= 0x80; };
  return !text.empty() && std::ranges::all_of(text, fits);
}

[[noreturn]] void refuse_size(const std::string& option) {
  Place{option}.fail(fmt::format("this takes the sweep over the limit of {} runs", max_runs));
}

/// "1..4" stands for 1,2,3,4.
void add_values(Words& values, std::string_view text) {
  constexpr std::int64_t bound = std::int64_t{1} << 60;
  const std::size_t dots = std::min(text.find(".."), text.size());
  const auto first = detail::parse_integer(text.substr(0, dots), -bound, bound);
  const auto last = detail::parse_integer(text.substr(std::min(dots + 2, text.size())), -bound, bound);
  if (!first || !last) {
    values.emplace_back(text);
    return;
  }
  if (*last < *first) Place{"--vary"}.fail(in_quotes(text) + " counts down; put the smaller number first");
  if (values.size() + static_cast<std::uint64_t>(*last - *first) >= max_runs) refuse_size("--vary");
  for (std::int64_t value = *first; value <= *last; ++value) values.push_back(std::to_string(value));
}

Axis parse_axis(std::string_view text) {
  const Place place{"--vary"};
  const std::size_t equals = text.find('=');
  Axis axis{std::string(detail::trim(text.substr(0, equals))), {}};
  if (equals == std::string_view::npos || !is_name(axis.name))
    place.fail(in_quotes(text) + " is not NAME=VALUE,VALUE... with letters, digits and _ in the name");
  if (std::ranges::count(reserved_names, axis.name) > 0)
    place.fail(in_quotes(axis.name) + " is a column that the sweep itself fills; choose another name");
  for (const std::string_view piece : detail::split(text.substr(equals + 1), ","))
    add_values(axis.values, piece);
  if (axis.values.empty()) place.fail(in_quotes(axis.name) + " has no value");
  return axis;
}

/// Replaces each {NAME}. "{{" stands for "{", and other braces for themselves.
template <class Lookup>
std::string fill_in(std::string_view pattern, const Lookup& value_of) {
  std::string text;
  while (!pattern.empty()) {
    const std::size_t close = pattern.starts_with('{') ? pattern.find('}') : std::string_view::npos;
    if (close != std::string_view::npos && is_name(pattern.substr(1, close - 1))) {
      text += value_of(pattern.substr(1, close - 1));
      pattern.remove_prefix(close + 1);
    } else {
      text += pattern.front();
      pattern.remove_prefix(pattern.starts_with("{{") ? 2 : 1);
    }
  }
  return text;
}

void check_names(const Words& pattern, const std::vector<Axis>& axes) {
  Words names = {"seed"};
  for (const Axis& axis : axes) names.push_back(axis.name);
  Words unused = names;
  for (const std::string& word : pattern) {
    fill_in(word, [&](std::string_view name) {
      if (std::ranges::count(names, name) == 0) {
        throw InputError(fmt::format("the command has {{{}}}, which no --vary names{}", name,
                                     detail::suggestion(name, names)));
      }
      std::erase(unused, name);
      return "";
    });
  }
  if (!unused.empty()) Place{"--vary"}.fail(fmt::format("the command has no {{{}}}", unused.front()));
}

}  // namespace

Grid::Grid(const GridRequest& request) : first_seed_(request.first_seed), seeds_(request.seeds) {
  const Words& command = request.command;
  if (command.size() < 2 || (command[1] != "sim" && command[1] != "check" && command[1] != "run"))
    throw InputError("end the options with: -- PROGRAM sim|check|run [OPTION...]");
  pattern_.assign(command.begin() + 1, command.end());
  const auto supply = [&](const std::string& option, const std::string& name) {
    if (!values_of_option(command, option).empty())
      Place{option}.fail("the sweep gives each run its own, so leave it out of the command");
    if (!name.empty()) pattern_.insert(pattern_.end(), {option, '{' + name + '}'});
  };

  for (const std::string& text : request.varied) add_axis(parse_axis(text), "--vary");
  Axis models{"model", {}};
  for (const std::string& list : request.models)
    for (const std::string_view model : detail::split(list, ",")) models.values.emplace_back(model);
  for (const Axis& axis : {Axis{"platform", request.platforms}, models}) {
    if (axis.values.empty()) continue;
    if (command[1] != "sim") Place{"--" + axis.name}.fail("only sim has one");
    supply("--" + axis.name, axis.name);
    add_axis(axis, "--" + axis.name);
  }
  supply("--seed", "seed");
  supply("--report", "");
  check_names(pattern_, axes_);
  for (const char* option : {"--trace", "--counterexample", "--storage"}) require_own_output(option);
}

/// Runs are made side by side, so they cannot share what they write.
void Grid::require_own_output(const std::string& option) const {
  Words varying = seeds_ > 1 ? Words{"seed"} : Words{};
  for (const Axis& axis : axes_) {
    if (axis.values.size() > 1) varying.push_back(axis.name);
  }
  for (const std::string& path : values_of_option(pattern_, option)) {
    Words missing = varying;
    fill_in(path, [&](std::string_view name) {
      std::erase(missing, name);
      return "";
    });
    if (missing.empty()) continue;
    Place{option}.fail(fmt::format("several runs would write {}; put {{{}}} in its name", in_quotes(path),
                                   fmt::join(missing, "} and {")));
  }
}

void Grid::add_axis(Axis axis, const std::string& option) {
  if (std::ranges::count(axes_, axis.name, &Axis::name) > 0)
    Place{option}.fail(in_quotes(axis.name) + " is given twice; list all its values at once");
  if (axis.values.size() > max_runs / runs()) refuse_size(option);
  Words sorted = axis.values;
  std::ranges::sort(sorted);
  if (const auto twin = std::ranges::adjacent_find(sorted); twin != sorted.end())
    Place{option}.fail(fmt::format("{} has the value {} twice", axis.name, in_quotes(*twin)));
  points_ *= axis.values.size();
  axes_.push_back(std::move(axis));
}

Words Grid::values_at(std::size_t point) const {
  Words values(axes_.size());
  for (std::size_t axis = axes_.size(); axis-- > 0; point /= axes_[axis].values.size())
    values[axis] = axes_[axis].values[point % axes_[axis].values.size()];
  return values;
}

Words Grid::options_of(std::size_t run) const {
  Words values = values_at(run / seeds_);
  values.push_back(std::to_string(seed_of(run)));
  const auto value_of = [&](std::string_view name) {
    return values[static_cast<std::size_t>(std::ranges::find(axes_, name, &Axis::name) - axes_.begin())];
  };
  Words options;
  for (const std::string& word : pattern_) options.push_back(fill_in(word, value_of));
  return options;
}

std::string Grid::describe(std::size_t run) const {
  const Words values = values_at(run / seeds_);
  std::string text;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) text += axes_[axis].name + '=' + values[axis] + ' ';
  return fmt::format("{}seed={}", text, seed_of(run));
}

Words values_of_option(const Words& words, const std::string& name) {
  Words values;
  bool follows_name = false;
  for (const std::string& word : words) {
    if (word.starts_with(name + '=')) values.push_back(word.substr(name.size() + 1));
    if (word.starts_with("--")) {
      follows_name = word == name;
    } else if (follows_name) {
      values.push_back(word);
    }
  }
  return values;
}

}  // namespace amphi::tools::sweep
