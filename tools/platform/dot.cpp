// Draws a platform's zones, hosts and links in Graphviz's language.
//
// Links are nodes, since routes may share them in any order. An edge joins two things that follow each other on
// a declared route.
#include "tools/platform/dot.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "transport-sim/platform/elements/numbering.hpp"
#include "transport-sim/platform/xml/files.hpp"
#include "transport-sim/platform/xml/load.hpp"

namespace amphi::tools {
namespace {

using sim::Tag;

/// Graphviz reads backslashes and HTML entities even inside quotes.
std::string dot_text(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    switch (c) {
      case '"': quoted += "\\\""; break;
      case '\\': quoted += "\\\\"; break;
      case '\n': quoted += "\\n"; break;
      case '&': quoted += "&amp;"; break;
      default: quoted += c;
    }
  }
  return quoted + '"';
}

/// As in "125 MB/s".
std::string with_prefix(double value, std::string_view unit) {
  constexpr std::array prefixes = {"n", "µ", "m", "", "k", "M", "G", "T", "P", "E"};
  std::size_t prefix = 3;
  for (; value >= 1000 && prefix + 1 < prefixes.size(); ++prefix) value /= 1000;
  for (; value > 0 && value < 1 && prefix > 0; --prefix) value *= 1000;
  return fmt::format("{:.4g} {}{}", value, prefixes.at(prefix), unit);
}

/// A name, over the tag's speed, bandwidths and latency.
std::string caption(const std::string& name, const Tag& tag) {
  using detail::Dimension;
  std::vector<std::string> values;
  const auto add = [&](const char* attribute, Dimension dimension, const char* unit) {
    const std::optional<std::string_view> text = tag.find(attribute);
    const bool may_be_list =
        dimension == Dimension::flops_per_second && text && text->find(',') != std::string_view::npos;
    if (text && !may_be_list)
      values.push_back(with_prefix(tag.element().quantity_in(*text, dimension, attribute), unit));
  };
  if (tag.kind() == "router") return name;
  const bool is_link = tag.kind() == "link" || tag.kind() == "backbone";
  if (!is_link) add("speed", Dimension::flops_per_second, "flop/s");
  if (tag.kind() == "peer") {
    for (const char* way : {"bw_in", "bw_out"}) add(way, Dimension::bytes_per_second, "B/s");
  } else if (tag.kind() != "host") {
    add(is_link ? "bandwidth" : "bw", Dimension::bytes_per_second, "B/s");
    add(is_link ? "latency" : "lat", Dimension::seconds, "s");
  }
  return fmt::format("{}\n{}", name, fmt::join(values, ", "));
}

class Picture {
 public:
  Picture(const detail::TextFile& file, detail::Inputs& inputs) : files_(file, inputs) {}

  std::string draw() && {
    text_ = "graph platform {\n  rankdir=LR\n  node [fontsize=10]\n";
    Zone outermost;
    for (const Tag& tag : files_.root().children()) read(tag, outermost);
    for (const auto& [tag, hub] : references_) connect(tag, hub);
    for (const auto& [a, b] : edges_) text_ += fmt::format("  n{} -- n{}\n", a, b);
    return text_ + "}\n";
  }

 private:
  using Node = std::size_t;
  using Nodes = std::map<std::string, Node, std::less<>>;

  struct Zone {
    bool is_vivaldi = false;
    std::optional<Node> hub;  ///< Where the members of a Cluster or Vivaldi zone meet.
  };

  void read(const Tag& tag, const Zone& zone) {
    const std::string_view kind = tag.kind();
    if (kind == "zone") {
      read_zone(tag);
    } else if (kind == "include") {
      const Tag root = files_.begin_include(tag);
      for (const Tag& child : root.kind() == "platform" ? root.children() : std::vector{root})
        read(child, zone);
      files_.end_include();
      for (const Tag& child : tag.children()) read(child, zone);
    } else if (kind == "host" || kind == "peer" || kind == "router") {
      read_member(tag, zone);
    } else if (kind == "cluster" || kind == "cabinet") {
      read_numbered(tag, zone);
    } else if (kind == "link" || kind == "backbone") {
      const Node link = links_[tag.name("id")] = add(caption(tag.name("id"), tag), "plain");
      if (kind == "backbone") join(link, *zone.hub);
    } else if (kind == "host_link" || kind == "route" || kind.ends_with("Route")) {
      references_.emplace_back(tag, zone.hub);
    }
  }

  void read_zone(const Tag& tag) {
    text_ += fmt::format("  subgraph cluster_{} {{\n  label={}\n", zones_++, dot_text(tag.name("id")));
    Zone zone{detail::equal_ignoring_case(tag.require("routing"), "Vivaldi")};
    if (zone.is_vivaldi || detail::equal_ignoring_case(tag.require("routing"), "Cluster"))
      zone.hub = add("", "point");
    for (const Tag& child : tag.children()) {
      if (zone.is_vivaldi && child.find("id")) gateway_hubs_["router_" + child.name("id")] = *zone.hub;
      read(child, zone);
    }
    text_ += "  }\n";
  }

  void read_member(const Tag& tag, const Zone& zone) {
    const std::string name = tag.name("id");
    const bool is_router = tag.kind() == "router";
    const Node node = members_[name] = add(caption(name, tag), is_router ? "diamond" : "box");
    if (zone.hub && (zone.is_vivaldi || tag.kind() != "host")) join(node, *zone.hub);
    if (const auto hub = gateway_hubs_.find(name); hub != gateway_hubs_.end()) join(node, hub->second);
  }

  void read_numbered(const Tag& tag, const Zone& zone) {
    sim::NumberedNames names{
        tag.name("prefix", ""), {tag.require("radical"), tag.place()}, tag.name("suffix", "")};
    const std::string id = tag.name("id", "");
    const std::string title = fmt::format("{}\n{} hosts, {} to {}", id, names.radical.size(), names.name(0),
                                          names.name(names.radical.size() - 1));
    const Node node = add(caption(title, tag), "box3d");
    if (zone.hub) join(node, *zone.hub);
    if (tag.kind() == "cluster")
      members_[tag.name("router_id", names.prefix + id + "_router" + names.suffix)] = node;
    numbered_.emplace_back(std::move(names), node);
  }

  void connect(const Tag& tag, std::optional<Node> hub) {
    if (tag.kind() == "host_link") {
      for (const char* way : {"up", "down"}) {
        const Node cable = link(tag.require(way));
        join(member(tag.require("id")), cable);
        join(cable, *hub);
      }
      return;
    }
    Node last = member(tag.find("gw_src").value_or(tag.require("src")));
    for (const Tag& step : tag.children("link_ctn")) {
      const Node next = link(step.require("id"));
      join(std::exchange(last, next), next);
    }
    join(last, member(tag.find("gw_dst").value_or(tag.require("dst"))));
  }

  Node member(std::string_view name) {
    if (const auto found = members_.find(name); found != members_.end()) return found->second;
    for (const auto& [prefix, number, suffix] : sim::numbers_in(name)) {
      for (const auto& [names, node] : numbered_) {
        if (names.prefix == prefix && names.suffix == suffix && names.radical.rank(number))
          return members_[std::string(name)] = node;
      }
    }
    return members_[std::string(name)] = add(name, "box");
  }

  /// Both directions of a duplex link are one node. A cluster's link is drawn once a route names it.
  Node link(std::string_view name) {
    for (const std::string_view way : {"", "_UP", "_DOWN"}) {
      const auto found =
          name.ends_with(way) ? links_.find(name.substr(0, name.size() - way.size())) : links_.end();
      if (found != links_.end()) return found->second;
    }
    return links_[std::string(name)] = add(name, "plain");
  }

  Node add(std::string_view label, const char* shape) {
    text_ += fmt::format("  n{} [shape={} label={}]\n", nodes_, shape, dot_text(label));
    return nodes_++;
  }

  void join(Node a, Node b) {
    if (a != b) edges_.insert(std::minmax(a, b));
  }

  sim::PlatformFiles files_;
  std::string text_;
  Node nodes_ = 0;
  std::size_t zones_ = 0;
  Nodes members_;
  Nodes links_;
  Nodes gateway_hubs_;  ///< By the names of the routers that zones inside a Vivaldi zone are entered by.
  std::vector<std::pair<sim::NumberedNames, Node>> numbered_;
  std::vector<std::pair<Tag, std::optional<Node>>> references_;
  std::set<std::pair<Node, Node>> edges_;
};

}  // namespace

std::string platform_dot(const detail::TextFile& file, detail::Inputs& inputs) {
  sim::load_platform(file, inputs);  // So that only a sound platform is drawn.
  return Picture(file, inputs).draw();
}

}  // namespace amphi::tools
