// Parses the lines of a hosts file, and spreads the hosts over its machines.
#include "deploy/launcher/hosts_file.hpp"

#include <algorithm>

#include "core/support/cells.hpp"
#include "core/support/lines.hpp"
#include "core/support/text.hpp"

namespace amphi::deploy {
namespace {

using detail::in_quotes;

Machine machine_named(const std::string& name, const detail::Place& place) {
  const bool is_plain = std::ranges::all_of(name, [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("-._:@/[]%").find(c) != std::string_view::npos;
  });
  if (name.empty() || name.starts_with('-') || !is_plain)
    place.fail(in_quotes(name) + " is not the name of a machine");
  return {name};
}

bool is_title(const std::vector<std::string>& words, const detail::Hosts& hosts) {
  const auto is_setting = [](const std::string& word) {
    return word.find('=') != std::string::npos && !word.starts_with("==");
  };
  const bool is_rule = words.size() == 1 && words[0].find_first_not_of("-=*_~") == std::string::npos;
  if (is_rule) return true;
  const bool pins_host = words.size() == 2 && hosts.find_host(words[0]);
  return !pins_host && std::ranges::none_of(words, is_setting) && detail::is_title_of_machines(words);
}

/// Such as "Lab", which is more like a word than like the name of a machine.
bool is_capitalised_word(std::string_view text) {
  const auto is_small = [](char c) { return c >= 'a' && c <= 'z'; };
  return text.size() > 1 && text[0] >= 'A' && text[0] <= 'Z' && std::ranges::all_of(text.substr(1), is_small);
}

/// The last line is never a title, so that a file of one line always names a machine.
std::span<const detail::TextFile::Line> without_titles(std::span<const detail::TextFile::Line> lines,
                                                       const std::string& file, const detail::Hosts& hosts,
                                                       detail::Inputs& inputs) {
  for (; lines.size() > 1; lines = lines.subspan(1)) {
    const auto& [number, text] = lines.front();
    const detail::Place place{file, number};
    const std::vector<std::string> words = detail::split_cells(text, place);
    if (words.empty()) continue;
    if (!is_title(words, hosts)) {
      if (is_capitalised_word(text) && !is_capitalised_word(lines[1].text))
        inputs.warn(place, in_quotes(text) + " is taken for a machine; if it is a title, put # before it");
      break;
    }
    detail::skip_title(text, place, inputs);
  }
  return lines;
}

class Assignment {
 public:
  explicit Assignment(const detail::Hosts& hosts) : hosts_(hosts), pinned_(hosts.host_count()) {}

  void add_to_pool(Machine machine) { pool_.push_back(std::move(machine)); }

  void pin(const std::string& host_name, Machine machine, const detail::Place& place) {
    const std::optional<detail::HostId> host = hosts_.find_host(host_name);
    if (!host) {
      place.fail(fmt::format("the deployment has no host {}{}; write [HOST] MACHINE, and # before a title",
                             in_quotes(host_name), suggest_host(host_name, hosts_)));
    }
    if (pinned_[*host]) place.fail(fmt::format("the host {} is given two machines", in_quotes(host_name)));
    pinned_[*host] = std::move(machine);
  }

  Machines finish(const detail::Place& place) const {
    Machines machines;
    std::map<std::tuple<std::string, std::string, std::string>, std::uint32_t> numbers;
    std::size_t next = 0;
    for (detail::HostId host = 0; host < pinned_.size(); ++host) {
      if (!pinned_[host] && pool_.empty())
        place.fail(fmt::format("no machine is given for the host {}", in_quotes(hosts_.host_name(host))));
      const Machine& machine = pinned_[host] ? *pinned_[host] : pool_[next++ % pool_.size()];
      const auto [number, is_new] =
          numbers.try_emplace({machine.name, machine.address, machine.program}, numbers.size());
      if (is_new) machines.all.push_back(machine);
      machines.of_host.push_back(number->second);
    }
    return machines;
  }

 private:
  const detail::Hosts& hosts_;
  std::vector<std::optional<Machine>> pinned_;
  std::vector<Machine> pool_;
};

}  // namespace

Machines read_hosts_file(const detail::TextFile& file, const detail::Hosts& hosts, detail::Inputs& inputs) {
  Assignment assignment(hosts);
  const std::vector<detail::TextFile::Line> lines = file.statements();
  for (const auto& [number, text] : without_titles(lines, file.name, hosts, inputs)) {
    const detail::Place place{file.name, number};
    std::vector<std::string> names;
    std::map<std::string, std::string> settings;
    for (const std::string& word : detail::split_cells(text, place)) {
      const std::size_t equals = word.find('=');
      if (equals == std::string::npos) names.push_back(word);
      if (equals != std::string::npos)
        settings[detail::lower(word.substr(0, equals))] = word.substr(equals + 1);
    }
    if (names.empty() && settings.empty()) continue;
    if (names.empty() || names.size() > 2)
      place.fail("write [HOST] MACHINE [address=A] [program=PATH], and # before a title");

    Machine machine = machine_named(names.back(), place);
    if (auto address = settings.extract("address")) machine.address = address.mapped();
    if (auto program = settings.extract("program")) machine.program = program.mapped();
    for (const auto& [key, value] : settings) inputs.warn(place, fmt::format("{}= is ignored", key));
    names.size() == 2 ? assignment.pin(names.front(), machine, place) : assignment.add_to_pool(machine);
  }
  return assignment.finish({file.name});
}

Machines spread_over(const std::vector<std::string>& names, const detail::Hosts& hosts) {
  const detail::Place place{"the list of machines"};
  Assignment assignment(hosts);
  for (const std::string& name : names) assignment.add_to_pool(machine_named(name, place));
  return assignment.finish(place);
}

}  // namespace amphi::deploy
