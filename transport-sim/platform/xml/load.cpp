// Walks a platform's tags. Those that refer to others are read last, so the order in a file does not matter.
#include "transport-sim/platform/xml/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "transport-sim/platform/elements/limits.hpp"
#include "transport-sim/platform/routing/kinds.hpp"
#include "transport-sim/platform/xml/draft.hpp"

namespace amphi::sim {
namespace {

enum class Turn : std::uint8_t { declares, refers };

struct TagReader {
  std::string_view kind;
  ReadTag* read;
  Turn turn;
};

constexpr std::array tag_readers = {
    TagReader{"host", read_host, Turn::declares},
    TagReader{"router", read_router, Turn::declares},
    TagReader{"peer", read_peer, Turn::declares},
    TagReader{"cluster", read_cluster, Turn::declares},
    TagReader{"cabinet", read_cabinet, Turn::declares},
    TagReader{"link", read_link, Turn::declares},
    TagReader{"backbone", read_backbone, Turn::declares},
    TagReader{"trace", read_trace, Turn::declares},
    TagReader{"config", read_config, Turn::declares},
    TagReader{"host_link", read_host_link, Turn::refers},
    TagReader{"route", read_route, Turn::refers},
    TagReader{"zoneRoute", read_route, Turn::refers},
    TagReader{"bypassRoute", read_bypass, Turn::refers},
    TagReader{"bypassZoneRoute", read_bypass, Turn::refers},
    TagReader{"trace_connect", read_trace_connect, Turn::refers},
};

double read_version(const Tag& root) {
  constexpr double oldest = 1;
  constexpr double newest = 4.1;
  if (root.kind() != "platform") {
    root.fail(
        fmt::format("a platform file starts with <platform>, not {}", detail::in_quotes(root.element().tag())));
  }
  // Before version 1, the root had its old name and no version, and numbers had other units.
  const std::string_view text = root.find("version").value_or(root.element().is({"platform"}) ? "4.1" : "0");
  const double version = detail::parse_number(text).value_or(0);
  if (version < oldest || version > newest) {
    root.fail(fmt::format("version {} cannot be read; versions {} to {} can", detail::in_quotes(text), oldest,
                          newest));
  }
  return version;
}

class Loader {
 public:
  Loader(detail::TextFile file, detail::Inputs& inputs) : inputs_(inputs), draft_(std::move(file), inputs) {}

  Platform load() && {
    const Tag root = draft_.files.root();
    draft_.version = read_version(root);
    // Before version 3 there were no zones, and all stood in one with full routing.
    read_children(root, draft_.add_zone(make_full({"", root.place()})), 0);
    if (draft_.hosts.size() == 0) {
      root.fail(has_actors_ ? "this is a deployment, not a platform: it places actors and declares no host"
                            : "this platform declares no host");
    }
    draft_.check_names_differ();
    for (const auto& [read, tag, zone] : references_) read(tag, *zone, draft_);
    for (const auto& zone : draft_.zones) {
      zone->finish();
      warn_of_missing_host_links(*zone, draft_, inputs_);
    }
    return Platform(std::move(draft_));
  }

 private:
  struct Reference {
    ReadTag* read;
    Tag tag;
    Zone* zone;
  };

  void read_children(const Tag& parent, Zone& zone, int depth) {
    for (const Tag& tag : parent.children()) read_tag(tag, parent, zone, depth);
  }

  void read_tag(const Tag& tag, const Tag& parent, Zone& zone, int depth) {
    if (depth > limits::max_platform_depth) {
      tag.fail(fmt::format("zones and includes are nested beyond the limit of {}", limits::max_platform_depth));
    }
    if (tag.kind() == "zone") {
      MakeZone* make = tag.choose("routing", routing_kinds, "").make;
      read_children(tag, draft_.add_zone(make({tag.name("id"), tag.place(), &zone})), depth + 1);
    } else if (tag.kind() == "include") {
      read_include(tag, zone, depth + 1);
    } else if (tag.kind() == "actor") {
      has_actors_ = true;
    } else if (const auto* reader = std::ranges::find(tag_readers, tag.kind(), &TagReader::kind);
               reader == tag_readers.end()) {
      tag.ignore_in(parent);
    } else if (reader->turn == Turn::refers) {
      references_.push_back({reader->read, tag, &zone});
    } else {
      reader->read(tag, zone, draft_);
    }
  }

  /// The included file is a platform, or any one tag.
  void read_include(const Tag& include, Zone& zone, int depth) {
    const Tag root = draft_.files.begin_include(include);
    if (root.kind() == "platform") {
      read_children(root, zone, depth);
    } else {
      read_tag(root, include, zone, depth);
    }
    draft_.files.end_include();
    read_children(include, zone, depth);
  }

  detail::Inputs& inputs_;
  Draft draft_;
  std::vector<Reference> references_;
  bool has_actors_ = false;
};

}  // namespace

Platform load_platform(detail::TextFile file, detail::Inputs& inputs) {
  return Loader(std::move(file), inputs).load();
}

}  // namespace amphi::sim
