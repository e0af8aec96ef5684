// Tests the routes that each kind of zone gives, alone and nested.
#include <array>

#include "tests/platform/platforms.hpp"

namespace amphi::test {
namespace {

std::string zone_route(std::string_view from, std::string_view to, std::string_view over, std::string_view exit,
                       std::string_view entry, std::string_view tag = "zoneRoute") {
  return route(from, to, over, fmt::format("gw_src='{}' gw_dst='{}'", exit, entry), tag);
}

TEST(Full, GoesBackOverTheSameLinksInReverse) {
  const auto platform = load(zone("z", "Full", hosts("a b") + links("x y") + route("a", "b", "x y")));
  EXPECT_EQ(path(platform, "a", "b"), "x y");
  EXPECT_EQ(path(platform, "b", "a"), "y x");
}

TEST(Full, GoesBackOverTheOtherWayOfADuplexLink) {
  const auto platform = load(hosts("a b") + R"(<link id="d" bandwidth="1" sharing_policy="SPLITDUPLEX"/>
    <route src="a" dst="b"><link_ctn id="d" direction="DOWN"/></route>)");
  EXPECT_EQ(path(platform, "a", "b"), "d_DOWN");
  EXPECT_EQ(path(platform, "b", "a"), "d_UP");
  EXPECT_EQ(platform.find_links("d"), (std::vector<sim::LinkId>{1, 2}));
  EXPECT_EQ(platform.find_links("d_DOWN"), (std::vector<sim::LinkId>{2}));
  EXPECT_TRUE(platform.find_links("e").empty());
}

TEST(Full, ListsALinkAsOftenAsItIsCrossed) {
  EXPECT_EQ(path(load(hosts("a b") + links("x y") + route("a", "b", "x y x")), "a", "b"), "x y x");
}

TEST(Full, AcceptsTheWayBackDeclaredAgain) {
  const auto platform = load(hosts("a b") + links("x y") + route("a", "b", "x y") + route("b", "a", "x y"));
  EXPECT_EQ(path(platform, "b", "a"), "y x");
}

TEST(Full, NamesBothHostsWhenThereIsNoRoute) {
  const auto platform = load(zone("z", "Full", hosts("a b c") + wire("a", "b") + wire("b", "c")));
  sim::Route none;
  EXPECT_FALSE(platform.find_route(0, 2, none));
  EXPECT_EQ(path_error(platform, "a", "c"),
            R"(p.xml:1: no route from "a" to "c": zone "z" declares no route from "a" to "c")");
}

TEST(Loopback, IsAFatPipeInEveryZoneThatDeclaresNone) {
  for (const char* routing : {"Full", "Floyd", "Dijkstra", "DijkstraCache", "Cluster", "Vivaldi", "None"}) {
    const auto hops = route_in(load(zone("z", routing, hosts("a"))), "a", "a").hops;
    ASSERT_EQ(hops.size(), 1U) << routing;
    EXPECT_EQ(std::tuple(hops[0].shared, hops[0].bandwidth, hops[0].latency), std::tuple(false, 1e10, 0.0));
  }
}

TEST(Loopback, GivesWayToADeclaredRoute) {
  for (const char* routing : {"Full", "Floyd", "Dijkstra", "Cluster"}) {
    EXPECT_EQ(path(load(zone("z", routing, hosts("a") + wire("a", "a"))), "a", "a"), "aa") << routing;
  }
}

TEST(Floyd, CountsLinksAndNotRoutes) {
  const std::string body =
      hosts("a b c") + links("x y z") + route("a", "c", "x y z") + wire("a", "b") + wire("b", "c");
  EXPECT_EQ(path(load(zone("z", "Floyd", body)), "a", "c"), "ab bc");
}

TEST(ShortestPaths, TiesFollowDeclarationsInFloydAndRoutesInDijkstra) {
  const std::string square =
      hosts("a d b c") + wire("a", "c") + wire("c", "d") + wire("a", "b") + wire("b", "d");
  EXPECT_EQ(path(load(zone("z", "Floyd", square)), "a", "d"), "ab bd");
  EXPECT_EQ(path(load(zone("z", "Dijkstra", square)), "a", "d"), "ac cd");
}

/// A random directed graph, as a platform and as the tables of the classical algorithm.
class TripleLoop {
 public:
  static constexpr std::size_t size = 14;

  explicit TripleLoop(Random random) {
    for (std::size_t node = 0; node < size; ++node) xml_ += hosts(std::to_string(node));
    for (int edge = 0; edge < 24; ++edge) {
      const std::size_t a = random.below(size);
      const std::size_t b = random.below(size);
      add(a, b, 1 + random.below(4) / 3);
      if (random.below(4) > 0) add(b, a, 1);
    }
    for (std::size_t via = 0; via < size; ++via) {
      for (auto& row : table_) {
        for (std::size_t to = 0; to < size; ++to) {
          const std::size_t cost = row[via].cost + table_[via][to].cost;
          if (cost < row[to].cost) row[to] = {cost, table_[via][to].previous, row[to].links};
        }
      }
    }
  }

  const std::string& xml() const { return xml_; }
  bool joins(std::size_t from, std::size_t to) const { return table_[from][to].cost < unreachable; }
  std::string links_between(std::size_t from, std::size_t to) const {
    const std::size_t previous = table_[from][to].previous;
    return (previous == from ? "" : links_between(from, previous) + " ") + table_[previous][to].links;
  }

 private:
  static constexpr std::size_t unreachable = 1000;
  struct Cell {
    std::size_t cost = unreachable;
    std::size_t previous = 0;
    std::string links;
  };

  void add(std::size_t from, std::size_t to, std::size_t cost) {
    if (from == to || joins(from, to)) return;
    const std::string link = fmt::format("{}-{}", from, to);
    table_[from][to] = {cost, from, cost == 1 ? link : link + " " + link};
    xml_ += links(link) +
            route(std::to_string(from), std::to_string(to), table_[from][to].links, "symmetrical='NO'");
  }

  std::string xml_;
  std::array<std::array<Cell, size>, size> table_;
};

TEST(Floyd, KeepsThePathThatTheTripleLoopKeeps) {
  // With these, a zone has no room for all paths, and searches for single ones.
  std::string crowd;
  for (int router = 0; router < 4100; ++router) crowd += fmt::format("<router id='r{}'/>", router);
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    const TripleLoop reference{Random(seed)};
    const auto platform = load(zone("z", "Floyd", reference.xml() + (seed % 4 == 0 ? crowd : "")));
    sim::Route found;
    for (sim::HostId from = 0; from < TripleLoop::size; ++from) {
      for (sim::HostId to = 0; to < TripleLoop::size; ++to) {
        if (from == to) continue;
        ASSERT_EQ(platform.find_route(from, to, found), reference.joins(from, to)) << "seed " << seed;
        if (!reference.joins(from, to)) continue;
        ASSERT_EQ(path(platform, std::to_string(from), std::to_string(to)), reference.links_between(from, to));
      }
    }
  }
}

TEST(Floyd, RoutesARingTooLargeToRememberEveryPath) {
  constexpr int size = 6000;
  std::string ring = links("l");
  for (int i = 0; i < size; ++i)
    ring += hosts(std::to_string(i)) + route(std::to_string(i), std::to_string((i + 1) % size), "l");
  const auto platform = load(zone("z", "Floyd", ring));
  sim::Route found;
  for (int round = 0; round < 2; ++round) {
    for (sim::HostId from = 1; from < size; from += 4) {
      ASSERT_TRUE(platform.find_route(from, 0, found));
      ASSERT_EQ(found.hops.size(), std::min(from, size - from));
    }
  }
}

TEST(Dijkstra, TakesASymmetricalRouteBothWays) {
  const auto platform =
      load(zone("z", "Dijkstra", hosts("a b c") + links("x y") + route("a", "b", "x y") + wire("b", "c")));
  EXPECT_EQ(path(platform, "a", "c"), "x y bc");
  EXPECT_EQ(path(platform, "c", "a"), "bc y x");
}

std::string site(const std::string& id, const std::string& host, const std::string& gateway) {
  return zone(id, "Full", hosts(host) + routers(gateway) + wire(host, gateway));
}

TEST(Zones, AreRoutedAtAnyDepth) {
  std::string nest = site("z0", "a", "g0");
  std::string expected = "ag0";
  for (int depth = 1; depth < 90; ++depth) {
    const std::string level = std::to_string(depth);
    const std::string below = std::to_string(depth - 1);
    nest += zone("door" + level, "None", hosts("g" + level));
    nest += links("l" + level);
    nest += zone_route("z" + below, "door" + level, "l" + level, "g" + below, "g" + level);
    nest = zone(fmt::format("z{}", depth), depth % 2 == 0 ? "Full" : "Floyd", nest);
    expected += " l" + level;
  }
  EXPECT_EQ(path(load(nest), "a", "g89"), expected);
}

TEST(Zones, AreCrossedFromOneGatewayToTheOther) {
  const std::string body = site("A", "a", "p") + site("M", "in", "out") + site("B", "b", "q") + links("x y") +
                           zone_route("A", "M", "x", "p", "in") + zone_route("M", "B", "y", "out", "q");
  for (const char* routing : {"Floyd", "Dijkstra"}) {
    EXPECT_EQ(path(load(zone("z", routing, body)), "b", "a"), "bq y inout x ap");
  }
}

TEST(Zones, TellWhichOfThemLacksARoute) {
  const auto platform = load(site("A", "a", "p") + "\n" + zone("B", "None", hosts("b") + routers("q")) +
                             links("x") + zone_route("A", "B", "x", "p", "q"));
  EXPECT_EQ(path_error(platform, "a", "b"),
            R"(p.xml:2: no route from "a" to "b": zone "B" has routing="None", so nothing joins "q" to "b")");
}

TEST(Bypass, ReplacesARouteInOneDirection) {
  const auto platform =
      load(hosts("a b") + wire("a", "b") + links("x") + route("a", "b", "x", "", "bypassRoute"));
  EXPECT_EQ(path(platform, "a", "b"), "x");
  EXPECT_EQ(path(platform, "b", "a"), "ab");
}

TEST(Bypass, OfInnerZonesWinsOverOneOfOuterZones) {
  const std::string left =
      site("A", "a", "p") + site("C", "c", "r") + links("x") + zone_route("A", "C", "x", "p", "r");
  const auto platform = load(zone("L", "Full", left) + site("B", "b", "q") + links("inner outer") +
                             zone_route("L", "B", "outer", "p", "q", "bypassZoneRoute") +
                             zone_route("A", "B", "inner", "p", "q", "bypassZoneRoute"));
  EXPECT_EQ(path(platform, "a", "b"), "ap inner bq");
  EXPECT_EQ(path(platform, "c", "b"), "cr x outer bq");
}

TEST(Vivaldi, AddsTheDistanceAndBothHeightsToTheAccessLinks) {
  const auto platform = load(zone("z", "Vivaldi", R"(
    <peer id="a" speed="1" bw_in="10" bw_out="1" coordinates="0 0 1"/>
    <peer id="b" speed="1" bw_in="20" bw_out="2" coordinates="-3 4 2"/>)"));
  const sim::Route found = route_in(platform, "a", "b");
  EXPECT_EQ(path(platform, "a", "b"), "link_a_UP link_b_DOWN");
  EXPECT_EQ(std::pair(found.hops[0].bandwidth, found.hops[1].bandwidth), std::pair(1.0, 20.0));
  EXPECT_DOUBLE_EQ(found.distance_latency, 0.008);
  EXPECT_EQ(platform.find_links("link_a").size(), 2U);
}

TEST(Vivaldi, EntersAZoneByTheRouterNamedAfterIt) {
  const std::string inner = hosts("a") + "<router id='router_A' coordinates='0 0 0'/>" + wire("a", "router_A");
  const auto platform =
      load(zone("z", "Vivaldi",
                zone("A", "Full", inner) + hosts("lost") + "<host id='b' speed='1' coordinates='6 8 0'/>"));
  EXPECT_EQ(path(platform, "b", "a"), "arouter_A");
  EXPECT_DOUBLE_EQ(route_in(platform, "a", "b").distance_latency, 0.01);
  EXPECT_EQ(path_error(platform, "b", "lost"),
            R"(p.xml:1: no route from "b" to "lost": zone "z" has no coordinates for "lost")");
}

}  // namespace
}  // namespace amphi::test
