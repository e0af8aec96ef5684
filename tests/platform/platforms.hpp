// Lets a test write a platform in a few lines and read its routes as text.
#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "core/support/text.hpp"
#include "tests/support/inputs.hpp"
#include "transport-sim/platform/xml/load.hpp"

namespace amphi::test {

/// Reads platforms, and keeps the warnings about them.
struct Reading : WatchedInputs {
  sim::Platform text(std::string xml) {
    return sim::load_platform(inputs.decode("p.xml", std::move(xml)), inputs);
  }
  sim::Platform file(const std::string& path) { return sim::load_platform(inputs.read(path), inputs); }
};

inline std::string platform_of(const std::string& body) {
  return "<platform version='4.1'>" + body + "</platform>";
}
inline sim::Platform load(const std::string& body) { return Reading().text(platform_of(body)); }

inline std::string zone(std::string_view id, std::string_view routing, const std::string& body) {
  return fmt::format("<zone id='{}' routing='{}'>{}</zone>", id, routing, body);
}

/// The pattern once for each of the words, which stands for {0}.
inline std::string for_each(std::string_view words, std::string_view pattern) {
  std::string xml;
  for (const std::string_view word : detail::split(words, " ")) xml += fmt::format(fmt::runtime(pattern), word);
  return xml;
}

inline std::string hosts(std::string_view ids) { return for_each(ids, "<host id='{0}' speed='1Gf'/>"); }
inline std::string routers(std::string_view ids) { return for_each(ids, "<router id='{0}'/>"); }
inline std::string links(std::string_view ids) { return for_each(ids, "<link id='{0}' bandwidth='1MBps'/>"); }

inline std::string route(std::string_view from, std::string_view to, std::string_view over,
                         std::string_view attributes = "", std::string_view tag = "route") {
  return fmt::format("<{0} src='{1}' dst='{2}' {3}>{4}</{0}>", tag, from, to, attributes,
                     for_each(over, "<link_ctn id='{0}'/>"));
}

/// A route over a new link named after its ends.
inline std::string wire(const std::string& from, const std::string& to) {
  return links(from + to) + route(from, to, from + to);
}

/// The cluster "c", of hosts whose names start with "n".
inline std::string cluster(std::string_view radical, std::string_view attributes = "") {
  return fmt::format("<cluster id='c' prefix='n' radical='{}' speed='1Gf' bw='1MBps' lat='1ms' {}/>", radical,
                     attributes);
}

inline sim::Route route_in(const sim::Platform& platform, std::string_view from, std::string_view to) {
  sim::Route found;
  platform.route(platform.find_host(from).value(), platform.find_host(to).value(), found);
  return found;
}

/// The names of a route's links.
inline std::string path(const sim::Platform& platform, std::string_view from, std::string_view to) {
  std::string names;
  for (const sim::Hop& hop : route_in(platform, from, to).hops) {
    names += (names.empty() ? "" : " ") + platform.link_name(hop.link);
  }
  return names;
}

inline std::string path_error(const sim::Platform& platform, std::string_view from, std::string_view to) {
  return error_from([&] { path(platform, from, to); });
}

}  // namespace amphi::test
