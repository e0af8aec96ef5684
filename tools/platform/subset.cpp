// A subset lists the route of every pair, link by link, since no rule of the whole platform would survive the cut.
#include "tools/platform/subset.hpp"

#include <amphi/platform_builder.hpp>

#include <fmt/core.h>
#include <pugixml.hpp>

#include <cmath>
#include <filesystem>
#include <set>
#include <sstream>

#include "core/command/output_file.hpp"
#include "core/deployment/request.hpp"
#include "core/input/cells.hpp"
#include "core/input/text.hpp"
#include "tools/platform/limits.hpp"
#include "tools/platform/unique_names.hpp"

namespace amphi::tools {
namespace {

using sim::HostId;

std::set<HostId> draw_hosts(const sim::Platform& platform, const SubsetRequest& request) {
  if (request.count > platform.host_count())
    detail::Place{"--count"}.fail(fmt::format("the platform has only {} hosts", platform.host_count()));
  Random random(request.seed);
  std::set<HostId> hosts;
  while (hosts.size() < request.count) hosts.insert(static_cast<HostId>(random.below(platform.host_count())));
  return hosts;
}

std::set<HostId> named_hosts(const sim::Platform& platform, const SubsetRequest& request, detail::Inputs& inputs) {
  std::set<HostId> hosts;
  const auto keep = [&](const std::string& name, const detail::Place& place) {
    const std::optional<HostId> host = platform.find_host(name);
    if (!host)
      place.fail(fmt::format("the platform has no host {}{}", detail::in_quotes(name), suggest_host(name, platform)));
    hosts.insert(*host);
    if (hosts.size() > limits::max_subset_hosts)
      place.fail(fmt::format("the subset is over the limit of {} hosts", limits::max_subset_hosts));
  };
  for (const std::string& name : request.names) keep(name, {"--host"});
  if (!request.hosts_file.empty()) {
    const detail::TextFile file = inputs.read(request.hosts_file);
    for (const auto& [number, line] : file.statements()) {
      const detail::Place place{file.name, number};
      const bool is_one_name = platform.find_host(line).has_value();
      for (const std::string& name : is_one_name ? std::vector{std::string(line)} : detail::split_cells(line, place))
        keep(name, place);
    }
  }
  if (hosts.empty()) throw InputError("name the hosts to keep with --host or --hosts, or draw them with --count");
  return hosts;
}

class Extractor {
 public:
  Extractor(const sim::Platform& platform, const SubsetRequest& request)
      : platform_(platform), until_(request.until), random_(request.seed) {
    for (const sim::VaryingLink& link : platform.varying_links()) varying_[link.declared.link] = &link;
  }

  PlatformBuilder extract(const std::set<HostId>& hosts) && {
    UniqueNames nodes;
    for (const HostId host : hosts) nodes.claim(platform_.host_name(host));
    world_ = PlatformBuilder(nodes.claim("subset"), PlatformBuilder::Routing::full);
    for (const HostId host : hosts) add_host(host);
    for (const HostId from : hosts) {
      for (const HostId to : hosts) add_route(from, to);
    }
    return std::move(world_);
  }

 private:
  void add_host(HostId id) {
    const sim::Machine& machine = platform_.machine(id);
    PlatformBuilder::Host host{.name = platform_.host_name(id),
                               .speed = machine.speed,
                               .cores = machine.cores,
                               .properties = {machine.properties.begin(), machine.properties.end()}};
    for (const sim::Disk& disk : machine.disks)
      host.disks.push_back({disk.name, disk.read_bandwidth, disk.write_bandwidth, disk.seek_time});
    host.speed_profile = play(machine.speed_profile.get(), 1, host.name);
    host.state_profile = play_state(machine.state_profile.get(), machine.starts_on, host.name);
    world_.host(std::move(host));
  }

  void add_route(HostId from, HostId to) {
    if (!platform_.find_route(from, to, route_)) return;
    if (route_.hops.size() == 1 && route_.hops.front().link == sim::default_loopback.link) return;
    hops_ += route_.hops.size();
    if (hops_ > limits::max_subset_hops)
      throw InputError(fmt::format("these routes are over the limit of {} links in all", limits::max_subset_hops));
    PlatformBuilder::Route route{.from = platform_.host_name(from), .to = platform_.host_name(to), .both_ways = false};
    for (const sim::Hop& hop : route_.hops) route.links.push_back(link_for(hop));
    if (route_.distance_latency > 0) route.links.push_back(link_for_distance(route_.distance_latency));
    world_.route(std::move(route));
  }

  const std::string& link_for(const sim::Hop& hop) {
    std::string& name = links_[hop.link];
    if (!name.empty()) return name;
    name = link_names_.claim(platform_.link_name(hop.link));
    PlatformBuilder::Link link{name, hop.bandwidth, hop.latency,
                               hop.shared ? PlatformBuilder::Sharing::shared : PlatformBuilder::Sharing::fat_pipe};
    if (const auto found = varying_.find(hop.link); found != varying_.end()) {
      const sim::VaryingLink& varying = *found->second;
      link.bandwidth_profile = play(varying.bandwidth_profile.get(), hop.bandwidth, name);
      link.latency_profile = play(varying.latency_profile.get(), hop.latency, name);
      link.state_profile = play_state(varying.state_profile.get(), varying.starts_on, name);
    }
    world_.link(std::move(link));
    return name;
  }

  /// What coordinates add to a route becomes a link that is too wide to matter.
  const std::string& link_for_distance(double latency) {
    constexpr double unlimited_bandwidth = 1e18;
    std::string& name = distances_[latency];
    if (!name.empty()) return name;
    name = link_names_.claim(fmt::format("distance-{}", distances_.size()));
    world_.link({name, unlimited_bandwidth, latency, PlatformBuilder::Sharing::fat_pipe});
    return name;
  }

  PlatformBuilder::Profile play_state(const sim::Profile* profile, bool starts_on, const std::string& owner) {
    if (profile == nullptr && !starts_on) return {.steps = {{0, 0}}};
    return play(profile, starts_on ? 1 : 0, owner);
  }

  PlatformBuilder::Profile play(const sim::Profile* profile, double initial, const std::string& owner) {
    if (profile == nullptr) return {};
    sim::Timeline timeline(*profile, initial, Random(random_()));
    PlatformBuilder::Profile played;
    double time = 0;
    while (std::isfinite(time) && time <= until_.value_or(time)) {
      if (++steps_ > limits::max_subset_steps) {
        throw InputError(fmt::format("with that of {}, the profiles are over the limit of {} steps; say with "
                                     "--until how much of them to keep",
                                     detail::in_quotes(owner), limits::max_subset_steps));
      }
      played.steps.push_back({time, timeline.value_at(time)});
      time = timeline.next_step_after(time);
    }
    return played;
  }

  const sim::Platform& platform_;
  std::optional<double> until_;
  Random random_;
  std::map<sim::LinkId, const sim::VaryingLink*> varying_;

  PlatformBuilder world_;
  UniqueNames link_names_;
  std::map<sim::LinkId, std::string> links_;
  std::map<double, std::string> distances_;
  sim::Route route_;
  std::size_t hops_ = 0;
  std::size_t steps_ = 0;
};

void add_network_settings(pugi::xml_node root, const sim::Platform& platform) {
  pugi::xml_node config;
  for (const sim::Setting& setting : platform.settings()) {
    if (!setting.key.starts_with("network/")) continue;
    if (!config) config = root.prepend_child("config");
    pugi::xml_node property = config.append_child("prop");
    property.append_attribute("id") = setting.key.c_str();
    property.append_attribute("value") = setting.value.c_str();
  }
}

void move_link_profiles_to_files(pugi::xml_node root, const std::filesystem::path& path) {
  const std::map<std::string, const char*> attributes = {
      {"BANDWIDTH", "bandwidth_file"}, {"LATENCY", "latency_file"}, {"LINK_AVAIL", "state_file"}};
  std::map<std::string, pugi::xml_node> links;
  for (const pugi::xml_node link : root.child("zone").children("link")) links[link.attribute("id").value()] = link;
  const auto found = root.children("trace_connect");
  int files = 0;
  for (const pugi::xml_node connection : std::vector(found.begin(), found.end())) {
    const auto attribute = attributes.find(connection.attribute("kind").value());
    if (attribute == attributes.end()) continue;
    const pugi::xml_node trace = connection.previous_sibling();
    const std::string name = fmt::format("{}.{}.profile", path.filename().string(), ++files);
    detail::write_file((path.parent_path() / name).string(), trace.text().get());
    links.at(connection.attribute("element").value()).append_attribute(attribute->second) = name.c_str();
    root.remove_child(trace);
    root.remove_child(connection);
  }
}

}  // namespace

std::string platform_subset(const sim::Platform& platform, const SubsetRequest& request, const std::string& path,
                            detail::Inputs& inputs) {
  const std::set<HostId> hosts =
      request.count > 0 ? draw_hosts(platform, request) : named_hosts(platform, request, inputs);
  pugi::xml_document document;
  if (!document.load_string(Extractor(platform, request).extract(hosts).xml().c_str(), pugi::parse_full))
    throw std::bad_alloc();
  add_network_settings(document.document_element(), platform);
  const bool is_a_file = std::filesystem::is_regular_file(std::filesystem::symlink_status(path));
  if (!path.empty() && (is_a_file || !std::filesystem::exists(path)))
    move_link_profiles_to_files(document.document_element(), path);
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace amphi::tools
