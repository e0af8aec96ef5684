// Parses the lines of a fault file. A new action needs a name in `action_names` and a case in FaultLine::read.
#include "core/faults/fault_file.hpp"

#include <algorithm>
#include <array>

#include "core/support/cells.hpp"
#include "core/support/text.hpp"
#include "core/support/units.hpp"

namespace amphi::detail {
namespace {

using Action = Fault::Action;

const std::array<std::string, 6> action_names = {"crash", "restart", "partition", "heal", "slow", "churn"};

std::optional<Action> action_named(std::string_view word) {
  const auto* const found = std::ranges::find(action_names, lower(word));
  if (found == action_names.end()) return std::nullopt;
  return static_cast<Action>(found - action_names.begin());
}

class FaultLine {
 public:
  FaultLine(const Deployment& deployment, const LinkFinder& find_links, Place place)
      : deployment_(deployment), find_links_(find_links) {
    fault_.place = std::move(place);
  }

  Fault read(std::span<const std::string> words) {
    const auto action =
        std::ranges::find_if(words, [](const std::string& word) { return action_named(word).has_value(); });
    fault_.time =
        quantity(words[0] + (action == words.begin() + 2 ? words[1] : ""), Dimension::seconds, "the time");
    if (action == words.end() || action > words.begin() + 2) {
      const std::string wrong = words.size() > 1 ? words[1] : "";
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
    }
    return std::move(fault_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { fault_.place.fail(cause); }

  double quantity(std::string_view text, Dimension dimension, std::string_view what) const {
    return parse_quantity(text, dimension, fault_.place, what);
  }

  std::vector<Target> targets_named(std::string_view word) const {
    return find_targets(word, deployment_, find_links_, fault_.place);
  }

  void read_targets(std::span<const std::string> words) {
    if (words.empty()) fail("name a role, role[rank], host or link");
    for (const std::string& word : words)
      std::ranges::copy(targets_named(word), std::back_inserter(fault_.targets));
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

  void read_churn(std::span<const std::string> words) {
    for (const std::string& word : words) {
      const std::string key = lower(word.substr(0, word.find('=') + 1));
      if (key == "up=" || key == "down=") {
        (key == "up=" ? fault_.mean_up : fault_.mean_down) =
            quantity(word.substr(key.size()), Dimension::seconds, key);
      } else {
        read_targets({&word, 1});
      }
    }
    constexpr double shortest_mean = 1e-3;
    if (fault_.targets.empty() || std::min(fault_.mean_up, fault_.mean_down) < shortest_mean) {
      fail("write churn TARGET... up=TIME down=TIME, with mean times of 1ms or more");
    }
  }

  const Deployment& deployment_;
  const LinkFinder& find_links_;
  Fault fault_;
};

}  // namespace

std::vector<Fault> read_fault_file(const TextFile& file, const Deployment& deployment,
                                   const LinkFinder& find_links) {
  std::vector<Fault> faults;
  std::optional<Place> title;
  for (const auto& [number, text] : file.statements()) {
    const Place place{file.name, number};
    const std::vector<std::string> words = split_cells(text, place);
    if (words.empty()) continue;
    const bool has_time = words[0].find_first_of("0123456789+-.") == 0;
    const bool has_action = action_named(words[0]) || (words.size() > 1 && action_named(words[1]));
    if (faults.empty() && !has_time && !has_action) {
      title = place;
    } else {
      faults.push_back(FaultLine(deployment, find_links, place).read(words));
    }
  }
  if (faults.empty() && title)
    title->fail("a fault is written TIME ACTION TARGET..., as in: 10s crash worker[2]");
  return faults;
}

std::vector<Fault> read_faults_of_agents_and_hosts(const TextFile& file, const Deployment& deployment,
                                                   const std::string& reason) {
  std::vector<Fault> faults = read_fault_file(file, deployment, nullptr);
  for (const Fault& fault : faults) {
    if (fault.action != Action::crash && fault.action != Action::restart && fault.action != Action::churn)
      fault.place.fail(reason + "; it takes crash, restart and churn");
  }
  return faults;
}

}  // namespace amphi::detail
