// Writes a PlatformBuilder as SimGrid XML, so that it is loaded and checked in the same way as a platform file.
#include <amphi/platform_builder.hpp>

#include <fmt/format.h>
#include <pugixml.hpp>

#include <array>
#include <sstream>

namespace amphi {

class PlatformBuilder::Writer {
 public:
  std::string write(const PlatformBuilder& root) {
    document_.append_child(pugi::node_doctype)
        .set_value(R"(platform SYSTEM "https://simgrid.org/simgrid.dtd")");
    platform_ = append(document_, "platform", {{"version", "4.1"}});
    write(platform_, root);
    // A route may use a link of any zone, so routes wait until all links are known.
    for (const auto& [zone, route] : routes_) write(zone, *route);
    std::ostringstream text;
    document_.save(text, "  ");
    return text.str();
  }

 private:
  using Node = pugi::xml_node;
  using Attributes = std::initializer_list<std::pair<const char*, std::string>>;

  static void set(Node node, Attributes attributes) {
    for (const auto& [name, value] : attributes) node.append_attribute(name) = value.c_str();
  }
  static Node append(Node parent, const char* tag, Attributes attributes) {
    const Node node = parent.append_child(tag);
    set(node, attributes);
    return node;
  }

  static std::string flops(double value) { return fmt::format("{}f", value); }
  static std::string rate(double value) { return fmt::format("{}Bps", value); }
  static std::string seconds(double value) { return fmt::format("{}s", value); }
  template <class Enum, std::size_t Count>
  static std::string word(Enum value, const std::array<const char*, Count>& words) {
    return words.at(static_cast<std::size_t>(value));
  }

  void write(Node parent, const PlatformBuilder& zone) {
    const std::string routing = word(zone.routing_, std::array{"Floyd", "Full", "Vivaldi"});
    const Node node = append(parent, "zone", {{"id", zone.name_}, {"routing", routing}});
    for (const Part& part : zone.parts_) std::visit([&](const auto& thing) { this->write(node, thing); }, part);
    for (const Route& route : zone.routes_) routes_.emplace_back(node, &route);
  }

  void write(Node parent, const std::shared_ptr<const PlatformBuilder>& zone) { write(parent, *zone); }

  void write(Node zone, const Host& host) {
    const Node node = append(
        zone, "host", {{"id", host.name}, {"speed", flops(host.speed)}, {"core", std::to_string(host.cores)}});
    write(node, host.properties);
    for (const Disk& disk : host.disks) write(node, disk);
    connect(host.speed_profile, "SPEED", host.name);
    connect(host.state_profile, "HOST_AVAIL", host.name);
  }

  static void write(Node owner, const Properties& properties) {
    for (const auto& [key, value] : properties) append(owner, "prop", {{"id", key}, {"value", value}});
  }

  static void write(Node host, const Disk& disk) {
    const Node node = append(host, "disk", {{"id", disk.name}});
    set(node, {{"read_bw", rate(disk.read_bandwidth)}, {"write_bw", rate(disk.write_bandwidth)}});
    // SimGrid refuses seek_time as an attribute, but ignores it as a property.
    if (disk.seek_time != 0) write(node, Properties{{"seek_time", seconds(disk.seek_time)}});
  }

  static void write(Node zone, const Router& router) { append(zone, "router", {{"id", router.name}}); }

  void write(Node zone, const Link& link) {
    const Node node = append(zone, "link", {{"id", link.name}});
    set(node, {{"bandwidth", rate(link.bandwidth)}, {"latency", seconds(link.latency)}});
    set(node, {{"sharing_policy", word(link.sharing, std::array{"SHARED", "SPLITDUPLEX", "FATPIPE"})}});
    std::vector ways = {link.name};
    if (link.sharing == Sharing::duplex) {
      ways = {link.name + "_UP", link.name + "_DOWN"};
      for (const std::string& upwards : {link.name, ways[0]}) duplex_[upwards] = {link.name, "UP"};
      duplex_[ways[1]] = {link.name, "DOWN"};
    }
    for (const std::string& way : ways) {
      connect(link.bandwidth_profile, "BANDWIDTH", way);
      connect(link.latency_profile, "LATENCY", way);
      connect(link.state_profile, "LINK_AVAIL", way);
    }
  }

  static void write(Node zone, const Cluster& cluster) {
    const Node node =
        append(zone, "cluster", {{"id", cluster.name}, {"prefix", cluster.name + "-"}, {"suffix", ""}});
    set(node, {{"radical", fmt::format("0-{}", std::int64_t{cluster.hosts} - 1)}});
    set(node, {{"speed", flops(cluster.speed)}, {"core", std::to_string(cluster.cores)}});
    set(node, {{"bw", rate(cluster.bandwidth)}, {"lat", seconds(cluster.latency)}});
    if (cluster.backbone_bandwidth != 0 || cluster.backbone_latency != 0) {
      set(node, {{"bb_bw", rate(cluster.backbone_bandwidth)}, {"bb_lat", seconds(cluster.backbone_latency)}});
    }
    set(node, {{"topology", word(cluster.topology, std::array{"FLAT", "TORUS", "FAT_TREE", "DRAGONFLY"})}});
    if (!cluster.shape.empty()) set(node, {{"topo_parameters", cluster.shape}});
    set(node, {{"router_id", cluster.name + "-router"}});
    write(node, cluster.properties);
  }

  static void write(Node zone, const Peer& peer) {
    const Node node = append(zone, "peer", {{"id", peer.name}, {"speed", flops(peer.speed)}});
    set(node, {{"bw_in", rate(peer.download_bandwidth)}, {"bw_out", rate(peer.upload_bandwidth)}});
    set(node, {{"coordinates", fmt::format("{} {} {}", peer.x * 1000, peer.y * 1000, peer.height * 1000)}});
  }

  void write(Node zone, const Route& route) const {
    const bool joins_zones = !route.from_gateway.empty() || !route.to_gateway.empty();
    const Node node =
        append(zone, joins_zones ? "zoneRoute" : "route", {{"src", route.from}, {"dst", route.to}});
    if (joins_zones) set(node, {{"gw_src", route.from_gateway}, {"gw_dst", route.to_gateway}});
    if (!route.both_ways) set(node, {{"symmetrical", "NO"}});
    for (const std::string& link : route.links) {
      if (const auto way = duplex_.find(link); way != duplex_.end()) {
        append(node, "link_ctn", {{"id", way->second.link}, {"direction", way->second.direction}});
      } else {
        append(node, "link_ctn", {{"id", link}});
      }
    }
  }

  void connect(const Profile& profile, const char* kind, const std::string& element) {
    if (profile.steps.empty()) return;
    std::string text = "\n";
    for (const auto& [time, value] : profile.steps) text += fmt::format("{} {}\n", time, value);
    const std::string id = fmt::format("{} of {}", kind, element);
    append(platform_, "trace", {{"id", id}, {"periodicity", fmt::format("{}", profile.period)}}).text() =
        text.c_str();
    append(platform_, "trace_connect", {{"kind", kind}, {"trace", id}, {"element", element}});
  }

  struct Way {
    std::string link;
    std::string direction;
  };

  pugi::xml_document document_;
  Node platform_;
  std::map<std::string, Way> duplex_;  ///< The directions of duplex links, by the names that routes use.
  std::vector<std::pair<Node, const Route*>> routes_;
};

PlatformBuilder::PlatformBuilder(std::string name, Routing routing)
    : name_(std::move(name)), routing_(routing) {}

PlatformBuilder& PlatformBuilder::host(Host host) { return add(std::move(host)); }
PlatformBuilder& PlatformBuilder::router(Router router) { return add(std::move(router)); }
PlatformBuilder& PlatformBuilder::link(Link link) { return add(std::move(link)); }
PlatformBuilder& PlatformBuilder::cluster(Cluster cluster) { return add(std::move(cluster)); }
PlatformBuilder& PlatformBuilder::peer(Peer peer) { return add(std::move(peer)); }

PlatformBuilder& PlatformBuilder::zone(PlatformBuilder zone) {
  return add(std::make_shared<const PlatformBuilder>(std::move(zone)));
}

PlatformBuilder& PlatformBuilder::route(Route route) {
  routes_.push_back(std::move(route));
  return *this;
}

PlatformBuilder& PlatformBuilder::add(Part part) {
  parts_.push_back(std::move(part));
  return *this;
}

std::string PlatformBuilder::xml() const { return Writer().write(*this); }

}  // namespace amphi
