// Converts between links and their names, which for a cluster are computed on demand.
#include "transport-sim/platform/elements/link_table.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/support/text.hpp"
#include "transport-sim/platform/elements/limits.hpp"
#include "transport-sim/platform/elements/numbering.hpp"

namespace amphi::sim {
namespace {

constexpr const char* up_suffix = "_UP";
constexpr const char* down_suffix = "_DOWN";

}  // namespace

LinkTable::LinkTable() { rows_.append(1, {{default_loopback}, {"__loopback__", {}, {}}}); }

Cables LinkTable::add(const std::string& name, CableKind kind, const detail::Place& place) {
  const Cables cables = add({name, {}, {}}, 1, kind, place);
  if (const auto [entry, is_new] = declared_.emplace(name, Declared{cables, place}); !is_new) {
    const detail::Place& earlier = entry->second.place;
    place.fail(fmt::format("link {} is already declared at {}:{}", detail::in_quotes(name), earlier.file,
                           earlier.line));
  }
  return cables;
}

Cables LinkTable::add(CableNames names, std::uint64_t count, CableKind kind, const detail::Place& place) {
  const Cables cables{{size(), kind.sharing != Sharing::fat_pipe, kind.bandwidth, kind.latency},
                      kind.sharing == Sharing::duplex ? 2U : 1U};
  if (count > (limits::max_links - size()) / cables.links_each) {
    place.fail(fmt::format("the platform is over the limit of {} links", limits::max_links));
  }
  if (count == 0) return cables;
  if (names.rest) cluster_rows_.push_back(size());
  rows_.append(static_cast<LinkId>(count) * cables.links_each, {cables, std::move(names)});
  return cables;
}

std::int64_t LinkTable::take_serials(const std::string& series, std::uint64_t count) {
  std::uint64_t& next = serials_[series];
  return static_cast<std::int64_t>(std::exchange(next, next + count));
}

VaryingLink& LinkTable::vary(const Hop& link) {
  const auto [entry, is_new] = varying_index_.emplace(link.link, varying_.size());
  if (is_new) varying_.emplace_back().declared = link;
  return varying_[entry->second];
}

std::string LinkTable::name(LinkId link) const {
  const auto& [first, count, row] = rows_.holding(link);
  std::string text = row.names.stem;
  if (row.names.rest) text += row.names.rest((link - first) / row.cables.links_each);
  if (row.cables.links_each == 2) text += (link - first) % 2 == 0 ? up_suffix : down_suffix;
  return text;
}

std::vector<Hop> LinkTable::find(std::string_view name) const {
  const std::string whole(name);
  if (const std::optional<Cables> cable = find_cable(whole)) {
    return cable->links_each == 1 ? std::vector{cable->first} : std::vector{cable->up(0), cable->down(0)};
  }
  if (const std::optional<Hop> link = find_one_way(whole)) return {*link};
  // The two ways may be declared apart, as a peer's are.
  const std::optional<Cables> up = find_cable(whole + up_suffix);
  const std::optional<Cables> down = find_cable(whole + down_suffix);
  if (up && down) return {up->first, down->first};
  return {};
}

std::optional<Cables> LinkTable::find_cable(const std::string& name) const {
  if (const auto declared = declared_.find(name); declared != declared_.end()) return declared->second.cables;
  for (const LinkId first : cluster_rows_) {
    const auto& run = rows_.holding(first);
    const auto& [cables, names] = run.value;
    if (!name.starts_with(names.stem)) continue;
    const std::string_view rest = std::string_view(name).substr(names.stem.size());
    for (const NumberInName& reading : numbers_in(rest)) {
      const std::int64_t guess = names.guess(reading.number);
      if (guess < 0 || std::cmp_greater_equal(guess, run.count / cables.links_each)) continue;
      const auto cable = static_cast<std::uint32_t>(guess);
      if (names.rest(cable) == rest) return Cables{cables.up(cable), cables.links_each};
    }
  }
  return std::nullopt;
}

std::optional<Hop> LinkTable::find_one_way(const std::string& name) const {
  const bool is_up = name.ends_with(up_suffix);
  if (!is_up && !name.ends_with(down_suffix)) return std::nullopt;
  const std::optional<Cables> cable = find_cable(name.substr(0, name.rfind('_')));
  if (!cable || cable->links_each == 1) return std::nullopt;
  return is_up ? cable->up(0) : cable->down(0);
}

std::vector<std::string> LinkTable::declared_names() const {
  std::vector<std::string> names;
  for (const auto& row : rows_.all()) {
    if (declared_.contains(row.value.names.stem)) names.push_back(row.value.names.stem);
  }
  return names;
}

}  // namespace amphi::sim
