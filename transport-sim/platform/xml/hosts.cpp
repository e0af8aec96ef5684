// Reads the tags <host>, <router> and <peer>.
#include <fmt/format.h>

#include <array>
#include <cmath>

#include "transport-sim/platform/elements/limits.hpp"
#include "transport-sim/platform/routing/star.hpp"
#include "transport-sim/platform/xml/draft.hpp"
#include "transport-sim/platform/xml/speeds.hpp"

namespace amphi::sim {
namespace {

using detail::Dimension;

void read_disk(const Tag& tag, Machine& machine) {
  Disk disk{tag.name("id"), tag.positive("read_bw", Dimension::bytes_per_second),
            tag.positive("write_bw", Dimension::bytes_per_second),
            tag.quantity_or_zero("seek_time", Dimension::seconds)};
  if (std::ranges::count(machine.disks, disk.name, &Disk::name) > 0) {
    tag.fail(fmt::format("this host already has a disk {}", detail::in_quotes(disk.name)));
  }
  if (machine.disks.size() == limits::max_disks_per_host) {
    tag.fail(fmt::format("this host is over the limit of {} disks", limits::max_disks_per_host));
  }
  for (const Tag& child : tag.children()) {
    if (child.kind() == "prop" && child.find("id") == "seek_time") {
      disk.seek_time = child.element().quantity_in(child.require("value"), Dimension::seconds, "seek_time");
    } else {
      child.ignore_in(tag);
    }
  }
  machine.disks.push_back(std::move(disk));
}

void read_coordinates(const Tag& tag, Zone& zone, Point point) {
  const std::optional<std::string_view> text = tag.find("coordinates");
  if (!text) return;
  const std::vector<std::string_view> words = detail::split(*text, " \t\n");
  const auto number = [&](std::size_t index) {
    const auto value =
        words.size() == 3 ? std::optional(tag.element().number(words[index], "the coordinate")) : std::nullopt;
    if (!value || std::abs(*value) > limits::max_coordinate) {
      tag.fail(fmt::format("coordinates {0} should be three numbers, x, y and height, between -{1} and {1}",
                           detail::in_quotes(*text), limits::max_coordinate));
    }
    return *value;
  };
  const Coordinates coordinates{number(0), number(1), number(2)};
  for (Zone* around = &zone; around != nullptr; around = around->parent()) {
    around->add_coordinates(tag.require("id"), point, coordinates);
  }
}

}  // namespace

bool read_starts_on(const Tag& tag) {
  constexpr std::array states = {Option<bool>{"ON", true}, Option<bool>{"OFF", false}};
  return tag.choose("state", states, "ON").value;
}

Machine read_machine(const Tag& tag, Draft& draft) {
  Machine machine;
  machine.speed = read_speed(tag);
  if (tag.find("core")) machine.cores = static_cast<int>(tag.whole("core", 1, limits::max_cores));
  machine.starts_on = read_starts_on(tag);
  machine.speed_profile = draft.files.profile(tag, "speed_file", Profile::Of::speed);
  machine.state_profile = draft.files.profile(tag, "state_file", Profile::Of::state);
  if (tag.find("availability") && !machine.speed_profile)
    machine.speed *= tag.positive("availability", Dimension::none);
  for (const Tag& child : tag.children()) {
    if (child.kind() == "prop") {
      machine.properties[child.name("id")] = child.find("value").value_or("");
    } else if (child.kind() == "disk") {
      read_disk(child, machine);
    } else {
      child.ignore_in(tag);
    }
  }
  return machine;
}

void read_host(const Tag& tag, Zone& zone, Draft& draft) {
  const Point point = zone.add_members(MemberKind::host, 1);
  std::string name = tag.name("id");
  draft.hosts.add(std::move(name), read_machine(tag, draft), point, tag.place());
  read_coordinates(tag, zone, point);
}

void read_router(const Tag& tag, Zone& zone, Draft& draft) {
  read_coordinates(tag, zone, draft.add_router(tag.name("id"), zone, tag));
}

void read_peer(const Tag& tag, Zone& zone, Draft& draft) {
  StarZone& star = star_around(tag, zone);
  const auto access_link = [&](std::string_view attribute, std::string_view way) {
    const CableKind kind{tag.positive(attribute, Dimension::bytes_per_second)};
    return draft.links.add(fmt::format("link_{}_{}", tag.name("id"), way), kind, tag.place()).first;
  };
  read_host(tag, zone, draft);
  star.add_spokes(zone.member_count() - 1, {access_link("bw_out", "UP"), access_link("bw_in", "DOWN")});
}

}  // namespace amphi::sim
