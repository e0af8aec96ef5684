// Writes a platform that has only some hosts of another.
//
// A subset lists the route of every pair, link by link, since no rule of the whole platform would survive the
// cut.
#include "tools/platform/subset.hpp"

#include <amphi/platform_builder.hpp>

#include <fmt/format.h>
#include <pugixml.hpp>

#include <filesystem>
#include <set>
#include <sstream>

#include "core/deployment/request.hpp"
#include "core/support/cells.hpp"
#include "core/support/lines.hpp"
#include "core/support/output_file.hpp"
#include "core/support/text.hpp"
#include "tools/platform/common/limits.hpp"
#include "tools/platform/common/unique_names.hpp"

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

std::set<HostId> named_hosts(const sim::Platform& platform, const SubsetRequest& request,
                             detail::Inputs& inputs) {
  std::set<HostId> hosts;
  const auto keep = [&](const std::string& name, const detail::Place& place) {
    const std::optional<HostId> host = platform.find_host(name);
    if (!host)
      place.fail(
          fmt::format("the platform has no host {}{}", detail::in_quotes(name), suggest_host(name, platform)));
    hosts.insert(*host);
    if (hosts.size() > limits::max_subset_hosts)
      place.fail(fmt::format("the subset is over the limit of {} hosts", limits::max_subset_hosts));
  };
  for (const std::string& name : request.names) keep(name, {"--host"});
  if (!request.hosts_file.empty()) {
    const detail::TextFile file = read_lines(inputs, request.hosts_file);
    bool has_names = false;
    for (const auto& [number, line] : file.statements()) {
      const detail::Place place{file.name, number};
      const bool is_one_name = platform.find_host(line).has_value();
      const std::vector<std::string> names =
          is_one_name ? std::vector{std::string(line)} : detail::split_cells(line, place);
      if (!has_names && detail::is_title_of_machines(names) && !platform.find_host(names.front())) {
        detail::skip_title(line, place, inputs);
        continue;
      }
      for (const std::string& name : names) keep(name, place);
      has_names |= !names.empty();
    }
  }
  if (hosts.empty())
    throw InputError("name the hosts to keep with --host or --hosts, or draw them with --count");
  return hosts;
}

/// What drives one value of a host or link. The builder's own profiles cannot be random.
struct Trace {
  const char* kind;
  const char* link_attribute;  ///< That names its file. Null for a host.
  std::string owner;
  std::string text;
};

class Extractor {
 public:
  Extractor(const sim::Platform& platform, std::vector<Trace>& traces) : platform_(platform), traces_(traces) {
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
    keep({"SPEED", nullptr, host.name}, machine.speed_profile.get());
    keep({"HOST_AVAIL", nullptr, host.name}, machine.state_profile.get(), machine.starts_on);
    world_.host(std::move(host));
  }

  void add_route(HostId from, HostId to) {
    if (!platform_.find_route(from, to, route_)) return;
    if (route_.hops.size() == 1 && route_.hops.front().link == sim::default_loopback.link) return;
    hops_ += route_.hops.size();
    if (hops_ > limits::max_subset_hops)
      throw InputError(
          fmt::format("these routes are over the limit of {} links in all", limits::max_subset_hops));
    PlatformBuilder::Route route{
        .from = platform_.host_name(from), .to = platform_.host_name(to), .both_ways = false};
    for (const sim::Hop& hop : route_.hops) route.links.push_back(link_for(hop));
    if (route_.distance_latency > 0 || route.links.empty())
      route.links.push_back(link_for_distance(route_.distance_latency));
    world_.route(std::move(route));
  }

  const std::string& link_for(const sim::Hop& hop) {
    std::string& name = links_[hop.link];
    if (!name.empty()) return name;
    name = link_names_.claim(platform_.link_name(hop.link));
    world_.link({name, hop.bandwidth, hop.latency,
                 hop.shared ? PlatformBuilder::Sharing::shared : PlatformBuilder::Sharing::fat_pipe});
    if (const auto found = varying_.find(hop.link); found != varying_.end()) {
      const sim::VaryingLink& link = *found->second;
      keep({"BANDWIDTH", "bandwidth_file", name}, link.bandwidth_profile.get());
      keep({"LATENCY", "latency_file", name}, link.latency_profile.get());
      keep({"LINK_AVAIL", "state_file", name}, link.state_profile.get(), link.starts_on);
    }
    return name;
  }

  /// What coordinates add to a route becomes a link that is too wide to matter. SimGrid refuses a route
  /// without links, so that gets one too.
  const std::string& link_for_distance(double latency) {
    constexpr double unlimited_bandwidth = 1e18;
    std::string& name = distances_[latency];
    if (!name.empty()) return name;
    name = link_names_.claim(fmt::format("distance-{}", distances_.size()));
    world_.link({name, unlimited_bandwidth, latency, PlatformBuilder::Sharing::fat_pipe});
    return name;
  }

  /// Version 4 of the format can start something off only by a profile.
  void keep(Trace trace, const sim::Profile* profile, bool starts_on = true) {
    if (profile == nullptr && starts_on) return;
    if (profile != nullptr && !starts_on && sim::Timeline(*profile, -1, Random(0)).value_at(0) < 0) {
      throw InputError(fmt::format(R"({} has both state="OFF" and a profile; let the profile start with "0 0")",
                                   detail::in_quotes(trace.owner)));
    }
    trace.text = profile != nullptr ? profile->text() : "0 0\n";
    profile_bytes_ += trace.text.size();
    if (profile_bytes_ > limits::max_subset_profile_bytes) {
      throw InputError(fmt::format("the profiles of these hosts and links are over the limit of {} MiB",
                                   limits::max_subset_profile_bytes / limits::mebibyte));
    }
    traces_.push_back(std::move(trace));
  }

  const sim::Platform& platform_;
  std::vector<Trace>& traces_;
  std::map<sim::LinkId, const sim::VaryingLink*> varying_;

  PlatformBuilder world_;
  UniqueNames link_names_;
  std::map<sim::LinkId, std::string> links_;
  std::map<double, std::string> distances_;
  sim::Route route_;
  std::size_t hops_ = 0;
  std::size_t profile_bytes_ = 0;
};

pugi::xml_node append_tag(pugi::xml_node parent, const char* tag,
                          std::initializer_list<std::pair<const char*, std::string>> attributes) {
  pugi::xml_node node = parent.append_child(tag);
  for (const auto& [name, value] : attributes) node.append_attribute(name) = value.c_str();
  return node;
}

void add_network_settings(pugi::xml_node root, const sim::Platform& platform) {
  pugi::xml_node config;
  for (const sim::Setting& setting : platform.settings()) {
    if (!setting.key.starts_with("network/")) continue;
    if (!config) config = root.prepend_child("config");
    append_tag(config, "prop", {{"id", setting.key}, {"value", setting.value}});
  }
}

void add_traces(pugi::xml_node root, std::span<const Trace> traces, const std::filesystem::path& path,
                const detail::Inputs& inputs) {
  const bool has_a_folder = !path.empty() && (is_regular_file(symlink_status(path)) || !exists(path));
  std::map<std::string, pugi::xml_node> links;
  for (const pugi::xml_node link : root.child("zone").children("link"))
    links[link.attribute("id").value()] = link;
  int files = 0;
  for (const auto& [kind, link_attribute, owner, text] : traces) {
    if (link_attribute != nullptr && has_a_folder) {
      const std::string name = fmt::format("{}.{}.profile", path.filename().string(), ++files);
      detail::refuse_overwriting_input(path.parent_path() / name, "the output", inputs);
      detail::write_file(path.parent_path() / name, text);
      links.at(owner).append_attribute(link_attribute) = name.c_str();
    } else {
      const std::string id = fmt::format("{} of {}", kind, owner);
      append_tag(root, "trace", {{"id", id}, {"periodicity", "-1"}}).text() = ("\n" + text).c_str();
      append_tag(root, "trace_connect", {{"kind", kind}, {"trace", id}, {"element", owner}});
    }
  }
}

}  // namespace

std::string platform_subset(const sim::Platform& platform, const SubsetRequest& request,
                            const std::string& path, detail::Inputs& inputs) {
  const std::set<HostId> hosts =
      request.count > 0 ? draw_hosts(platform, request) : named_hosts(platform, request, inputs);
  detail::refuse_overwriting_input(path, "the output", inputs);  // Before any profile is written beside it.
  std::vector<Trace> traces;
  pugi::xml_document document;
  if (!document.load_string(Extractor(platform, traces).extract(hosts).xml().c_str(), pugi::parse_full))
    throw std::bad_alloc();
  add_network_settings(document.document_element(), platform);
  add_traces(document.document_element(), traces, path, inputs);
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace amphi::tools
