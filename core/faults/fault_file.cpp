// Parses the lines of a fault file. A new action needs a name in `action_names` and a case in FaultLine::read.
#include "core/faults/fault_file.hpp"

#include <algorithm>
#include <array>

#include "core/support/cells.hpp"
#include "core/support/lines.hpp"
#include "core/support/numbers.hpp"
#include "core/support/numeral.hpp"
#include "core/support/text.hpp"
#include "core/support/unit_names.hpp"

namespace amphi::detail {
namespace {

using Action = Fault::Action;

const std::array<std::string, 7> action_names = {"crash", "restart", "partition", "heal",
                                                 "slow",  "churn",   "stop"};

std::optional<Action> action_named(std::string_view word) {
  const auto* const found = std::ranges::find(action_names, lower(word));
  if (found == action_names.end()) return std::nullopt;
  return static_cast<Action>(found - action_names.begin());
}

bool is_action(const std::string& word) { return action_named(word).has_value(); }

/// Only a line above the first fault can be a title.
bool is_title(std::span<const std::string> words) {
  if (starts_like_number(words[0])) return false;
  // "stop" is a likely word in a title, which files of the first release may have.
  const auto is_telling = [](const std::string& word) { return is_action(word) && lower(word) != "stop"; };
  return std::ranges::none_of(words.first(std::min<std::size_t>(words.size(), 2)), is_telling);
}

/// Joins "up", "=" and "10s" into one word.
std::vector<std::string> with_settings_joined(const std::vector<std::string>& words) {
  std::vector<std::string> joined;
  for (const std::string& word : words) {
    if (!joined.empty() && (joined.back().ends_with('=') || word.starts_with('='))) {
      joined.back() += word;
    } else {
      joined.push_back(word);
    }
  }
  return joined;
}

/// Notes the time, the factor and the settings, but not the targets, whose names may look like numbers.
void note_numbers(std::span<const std::string> words, int line, Numbers& numbers) {
  numbers.note(words.front(), line);
  const auto action = std::ranges::find_if(words, is_action);
  if (action != words.end() && action_named(*action) == Action::slow) numbers.note(words.back(), line);
  for (const std::string_view word : words) {
    if (const std::size_t equals = word.find('='); equals != std::string_view::npos)
      numbers.note(word.substr(equals + 1), line);
  }
}

class FaultLine {
 public:
  FaultLine(const Deployment& deployment, const LinkFinder& find_links, const Numbers& numbers, Place place)
      : deployment_(deployment), find_links_(find_links), numbers_(numbers) {
    fault_.place = std::move(place);
  }

  Fault read(std::span<const std::string> words) {
    if (!starts_like_number(words[0])) {
      fail(fmt::format("the time {} is not a number; write TIME ACTION TARGET..., and # before a title",
                       in_quotes(words[0])));
    }
    const auto action = std::ranges::find_if(words, is_action);
    const auto is_part_of_time = [](const std::string& word) {
      return starts_like_number(word) || unit_factor(word);
    };
    const auto after_time = std::find_if_not(words.begin() + 1, words.end(), is_part_of_time);
    const auto end_of_time = action == words.begin() + 2 ? action : after_time;
    fault_.time =
        quantity(fmt::format("{}", fmt::join(words.begin(), end_of_time, " ")), Dimension::seconds, "the time");
    if (action == words.end() || action != end_of_time) {
      const std::string wrong = after_time != words.end() ? *after_time : "";
      fail(fmt::format("after the time comes one of {}, not {}{}", fmt::join(action_names, ", "),
                       in_quotes(wrong), suggestion(wrong, action_names)));
    }
    fault_.action = *action_named(*action);
    const std::span<const std::string> rest(action + 1, words.end());
    switch (fault_.action) {
      case Action::crash:
      case Action::restart: read_targets(rest); break;
      case Action::partition: read_sides(rest); break;
      case Action::heal:
        if (!rest.empty()) fail("heal ends the whole partition, and names nothing; \"restart\" mends a link");
        break;
      case Action::slow: read_slow(rest); break;
      case Action::churn: read_churn(rest); break;
      case Action::stop: read_stop(rest); break;
    }
    return std::move(fault_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { fault_.place.fail(cause); }

  double quantity(std::string_view text, Dimension dimension, std::string_view what) const {
    return numbers_.quantity(text, dimension, fault_.place.line, what);
  }

  std::vector<Target> targets_named(std::string_view word) const {
    return find_targets(word, deployment_, find_links_, fault_.place);
  }

  void read_targets(std::span<const std::string> words) {
    if (words.empty()) fail("name a role, role[rank], host or link");
    for (const std::string& word : words)
      std::ranges::copy(targets_named(word), std::back_inserter(fault_.targets));
  }

  void read_stop(std::span<const std::string> words) {
    if (words.empty()) fail("name a role, role[rank] or host");
    read_targets(words);
    if (std::ranges::count(fault_.targets, Target::Kind::link, &Target::kind) > 0)
      fail("stop is for agents and hosts; \"crash\" cuts a link");
  }

  HostId host_of(Target target) const {
    return target.kind == Target::Kind::host ? target.id : deployment_.identity(target.id).host;
  }

  void read_sides(std::span<const std::string> words) {
    fault_.sides.emplace_back();
    std::map<HostId, std::size_t> side_of;
    for (const std::string& word : words) {
      if (word == "|") {
        fault_.sides.emplace_back();
        continue;
      }
      for (const Target target : targets_named(word)) {
        if (target.kind == Target::Kind::link) fail("a partition parts hosts; \"crash\" cuts a link");
        const auto [entry, added] = side_of.try_emplace(host_of(target), fault_.sides.size());
        if (added) fault_.sides.back().push_back(entry->first);
        if (entry->second != fault_.sides.size()) {
          fail(fmt::format("host {} is on two sides", in_quotes(deployment_.hosts().host_name(entry->first))));
        }
      }
    }
    if (std::ranges::any_of(fault_.sides, &std::vector<HostId>::empty))
      fail("write partition HOST... [| HOST...]");
  }

  void read_slow(std::span<const std::string> words) {
    if (words.size() < 2) fail("write slow TARGET... FACTOR");
    read_targets(words.first(words.size() - 1));
    fault_.factor = quantity(words.back(), Dimension::none, "the factor");
    if (fault_.factor == 0) fail("the factor is above 0; 1 is the normal speed");
    for (Target& target : fault_.targets) {
      if (target.kind == Target::Kind::agent) target = {Target::Kind::host, host_of(target)};
    }
  }

  /// Whether the word is the unit of the number before it, as in "up=10 s".
  bool is_unit_of(std::string_view number, const std::string& word) const {
    if (!Numeral(number).unit.empty() || !unit_factor(word, Dimension::seconds)) return false;
    if (deployment_.program().find_role(word) || deployment_.hosts().find_host(word) ||
        (find_links_ && !find_links_(word).empty())) {
      fail(
          fmt::format("{} could be a unit or a target; join a unit to its number, or put agent:, host: or "
                      "link: before a target",
                      in_quotes(word)));
    }
    return true;
  }

  void read_churn(std::span<const std::string> words) {
    for (std::size_t i = 0; i < words.size(); ++i) {
      const std::string key = lower(words[i].substr(0, words[i].find('=') + 1));
      if (key == "up=" || key == "down=") {
        std::string mean = words[i].substr(key.size());
        if (i + 1 < words.size() && is_unit_of(mean, words[i + 1])) mean += ' ' + words[++i];
        (key == "up=" ? fault_.mean_up : fault_.mean_down) = quantity(mean, Dimension::seconds, key);
      } else {
        read_targets(words.subspan(i, 1));
      }
    }
    constexpr double shortest_mean = 1e-3;
    if (fault_.targets.empty() || std::min(fault_.mean_up, fault_.mean_down) < shortest_mean) {
      fail("write churn TARGET... up=TIME down=TIME, with mean times of 1ms or more");
    }
  }

  const Deployment& deployment_;
  const LinkFinder& find_links_;
  const Numbers& numbers_;
  Fault fault_;
};

}  // namespace

TextFile open_fault_file(const std::string& path, Inputs& inputs) {
  TextFile file = read_lines(inputs, path);
  for (const auto& [number, text] : file.statements()) {
    const Place place{file.name, number};
    const std::vector<std::string> words = split_cells(text, place);
    if (words.empty()) continue;
    if (!is_title(words)) break;
    refuse_unit_in_header(text, place);
    skip_title(text, place, inputs);
  }
  return file;
}

std::vector<Fault> read_fault_file(const TextFile& file, const Deployment& deployment,
                                   const LinkFinder& find_links) {
  const std::vector<TextFile::Line> statements = file.statements();
  Numbers numbers(file.name, {delimiter_of(statements)});
  std::vector<TextFile::Line> lines;
  std::optional<Place> title;
  const auto words_of = [&](const TextFile::Line& line) {
    return with_settings_joined(split_cells(line.text, {file.name, line.number}));
  };
  for (const TextFile::Line& line : statements) {
    const std::vector<std::string> words = words_of(line);
    if (words.empty()) continue;
    if (lines.empty() && is_title(words)) {
      title = {file.name, line.number};
    } else {
      if (words.size() > 1 && starts_like_number(words[1]) && has_only_commas(line.text))
        Place{file.name, line.number}.fail("commas part this line, so a time that holds one needs quotes");
      note_numbers(words, line.number, numbers);
      lines.push_back(line);
    }
  }
  if (lines.empty() && title)
    title->fail("a fault is written TIME ACTION TARGET..., as in: 10s crash worker[2]");
  std::vector<Fault> faults;
  faults.reserve(lines.size());
  for (const TextFile::Line& line : lines)
    faults.push_back(FaultLine(deployment, find_links, numbers, {file.name, line.number}).read(words_of(line)));
  return faults;
}

std::vector<Fault> read_faults_of_agents_and_hosts(const TextFile& file, const Deployment& deployment,
                                                   const std::string& reason) {
  std::vector<Fault> faults = read_fault_file(file, deployment, nullptr);
  for (const Fault& fault : faults) {
    if (fault.action == Action::slow) fault.place.fail(reason + ", so only sim takes \"slow\"");
  }
  return faults;
}

}  // namespace amphi::detail
