// Finds hosts by name without listing those of a cluster, and refuses a name that is declared twice.
#include "transport-sim/platform/elements/host_table.hpp"

#include <fmt/format.h>

#include "core/support/text.hpp"
#include "transport-sim/platform/elements/limits.hpp"

namespace amphi::sim {

void HostTable::add(std::string name, Machine machine, Point point, const detail::Place& place) {
  const HostId host = size();
  const Declaration& declared = append(1, point, {std::move(machine), std::move(name), nullptr, place});
  const auto [entry, is_new] = single_.emplace(declared.name, host);
  if (!is_new) fail_as_repeated(declared.name, entry->second, host);
}

void HostTable::add(std::shared_ptr<const NumberedNames> names, HostId count, Machine machine, Point first,
                    const detail::Place& place) {
  const HostId first_host = size();
  const NumberedNames& rule = *append(count, first, {std::move(machine), {}, std::move(names), place}).names;
  auto& ranges = numbered_[{rule.prefix, rule.suffix}];
  for (const auto& [rank, length, low] : rule.radical.ranges()) {
    if (rank >= count) break;
    const std::uint32_t high = low + (std::min(length, count - rank) - 1);
    if (const auto next = ranges.lower_bound(low); next != ranges.end() && next->second.low <= high) {
      const std::uint32_t common = std::max(low, next->second.low);
      fail_as_repeated(rule.name(rank + (common - low)), next->second.first_host, first_host);
    }
    ranges.emplace(high, Range{low, first_host + rank});
  }
}

const HostTable::Declaration& HostTable::append(HostId count, Point first, Declaration declaration) {
  if (count > limits::max_hosts - size()) {
    declaration.place.fail(fmt::format("the platform is over the limit of {} hosts", limits::max_hosts));
  }
  groups_.append(count, {first, std::make_unique<Declaration>(std::move(declaration))});
  return *groups_.all().back().value.declaration;
}

void HostTable::check_names_differ() const {
  if (numbered_.empty()) return;
  for (const auto& group : groups_.all()) check_name_differs(group.first);
  // Ranges of equally long names that overlap do so at an end of one of them.
  for (const auto& [affixes, ranges] : numbered_) {
    for (const auto& [high, range] : ranges) {
      check_name_differs(range.first_host);
      check_name_differs(range.first_host + (high - range.low));
      for (std::uint64_t longer = 10; longer <= high; longer *= 10) {
        if (longer <= range.low) continue;
        const auto host = static_cast<HostId>(range.first_host + (longer - range.low));
        check_name_differs(host - 1);
        check_name_differs(host);
      }
    }
  }
}

void HostTable::check_name_differs(HostId host) const {
  const std::string own = name(host);
  for (const HostId other : find_numbered(own)) {
    if (other != host) fail_as_repeated(own, std::min(host, other), std::max(host, other));
  }
}

void HostTable::fail_as_repeated(const std::string& name, HostId first, HostId second) const {
  const detail::Place& earlier = groups_.holding(first).value.declaration->place;
  const detail::Place& later = groups_.holding(second).value.declaration->place;
  later.fail(
      fmt::format("host {} is already declared at {}:{}", detail::in_quotes(name), earlier.file, earlier.line));
}

Machine& HostTable::own_machine(HostId host) {
  const auto& group = groups_.holding(host);
  Machine& declared = group.value.declaration->machine;
  return group.count == 1 ? declared : own_machines_.try_emplace(host, declared).first->second;
}

std::string HostTable::name(HostId host) const {
  const auto& group = groups_.holding(host);
  const Declaration& declared = *group.value.declaration;
  return declared.names ? declared.names->name(host - group.first) : declared.name;
}

std::optional<HostId> HostTable::find(std::string_view name) const {
  if (const auto single = single_.find(name); single != single_.end()) return single->second;
  const std::vector<HostId> hosts = find_numbered(name);
  return hosts.empty() ? std::nullopt : std::optional(hosts.front());
}

std::vector<HostId> HostTable::find_numbered(std::string_view name) const {
  std::vector<HostId> hosts;
  for (const auto& [prefix, number, suffix] : numbers_in(name)) {
    const auto ranges = numbered_.find({prefix, suffix});
    if (ranges == numbered_.end()) continue;
    const auto range = ranges->second.lower_bound(number);
    if (range == ranges->second.end() || range->second.low > number) continue;
    hosts.push_back(range->second.first_host + (number - range->second.low));
  }
  return hosts;
}

std::optional<HostId> HostTable::find(Point point) const {
  for (const auto& [first_host, count, group] : groups_.all()) {
    if (point.zone != group.first.zone || point.member < group.first.member) continue;
    if (const Member offset = point.member - group.first.member; offset < count) return first_host + offset;
  }
  return std::nullopt;
}

std::vector<std::string> HostTable::sample_names() const {
  std::vector<std::string> names;
  for (const auto& group : groups_.all()) names.push_back(name(group.first));
  return names;
}

std::vector<HostId> HostTable::varying() const {
  const auto varies = [](const Machine& machine) { return !machine.starts_on || machine.state_profile; };
  std::vector<HostId> hosts;
  for (const auto& [first, count, group] : groups_.all()) {
    if (varies(group.declaration->machine)) {
      for (HostId host = first; host < first + count; ++host) hosts.push_back(host);
      continue;
    }
    const auto end = own_machines_.lower_bound(first + count);
    for (auto own = own_machines_.lower_bound(first); own != end; ++own) {
      if (varies(own->second)) hosts.push_back(own->first);
    }
  }
  return hosts;
}

}  // namespace amphi::sim
