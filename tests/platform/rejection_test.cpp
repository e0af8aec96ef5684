// Tests that a wrong platform file is refused, with the place and the cause.
#include "tests/platform/platforms.hpp"
#include "tests/support/scratch.hpp"

namespace amphi::test {
namespace {

/// The cause of the error, which must be on the second line.
std::string rejection(const std::string& first_line, const std::string& second_line) {
  const std::string error = error_from([&] { load(first_line + "\n" + second_line); });
  const std::string place = "p.xml:2: ";
  return error.starts_with(place) ? error.substr(place.size()) : "elsewhere: " + error;
}

std::string rejection(const std::string& line) { return rejection(hosts("a b"), line); }

std::string shape_rejection(std::string_view topology, std::string_view parameters) {
  return rejection(cluster("0-7", fmt::format("topology='{}' topo_parameters='{}'", topology, parameters)));
}

TEST(Rejects, FilesThatAreNotPlatforms) {
  const auto error = [](const std::string& xml) { return error_from([&] { Reading().text(xml); }); };
  EXPECT_EQ(error("<html/>"), R"(p.xml:1: a platform file starts with <platform>, not "html")");
  EXPECT_EQ(error("<platform version='5'/>"), R"(p.xml:1: version "5" cannot be read; versions 1 to 4.1 can)");
  EXPECT_EQ(error("<platform_description/>"), R"(p.xml:1: version "0" cannot be read; versions 1 to 4.1 can)");
  EXPECT_EQ(error(platform_of("")), "p.xml:1: this platform declares no host");
  EXPECT_EQ(error(platform_of("<actor host='a' function='f'/>")),
            "p.xml:1: this is a deployment, not a platform: it places actors and declares no host");
}

TEST(Rejects, ValuesThatMakeNoSense) {
  EXPECT_EQ(rejection("<link id='l' bandwidth='0MBps'/>"), R"(bandwidth "0MBps" must be above 0)");
  EXPECT_EQ(rejection("<link id='l' bandwidth='-1'/>"), R"(bandwidth "-1" is negative)");
  EXPECT_EQ(rejection("<link id='l'/>"), R"(<link> needs the attribute "bandwidth")");
  EXPECT_EQ(rejection("<host id='h' speed='1GHz'/>"),
            R"(speed "1GHz" has the unknown unit "GHz"; use f, kf, Mf, Gf and so on)");
  EXPECT_EQ(rejection("<host id='h' speed='1f,2f' pstate='2'/>"),
            R"(pstate "2" is not a whole number from 0 to 1)");
  EXPECT_EQ(
      rejection("<router id='r' coordinates='1 2'/>"),
      R"(coordinates "1 2" should be three numbers, x, y and height, between -1000000000000 and 1000000000000)");
  EXPECT_EQ(
      rejection(zone("z", "Floid", "")),
      R"(routing "Floid" is not one of Full, Floyd, Dijkstra, DijkstraCache, Cluster, Vivaldi, None (did you mean "Floyd"?))");
}

TEST(Rejects, WiFiByName) {
  EXPECT_EQ(rejection(zone("z", "Wifi", "")), R"(routing "Wifi" is Wi-Fi, which Amphi does not model)");
  EXPECT_EQ(rejection("<link id='l' sharing_policy='WIFI' bandwidth='54Mbps,36Mbps'/>"),
            R"(sharing_policy "WIFI" is Wi-Fi, which Amphi does not model)");
}

TEST(Rejects, AnIdDeclaredTwice) {
  EXPECT_EQ(rejection(hosts("a")), R"(host "a" is already declared at p.xml:1)");
  EXPECT_EQ(rejection(routers("a")), R"(router "a" has the name of a host)");
  EXPECT_EQ(rejection(links("l"), links("l")), R"(link "l" is already declared at p.xml:1)");
  EXPECT_EQ(rejection(zone("c", "Full", ""), cluster("1")), R"(zone "c" is already declared at p.xml:1)");
}

TEST(Rejects, ClustersThatMakeANameTwice) {
  const std::string teens = "<cluster id='d' prefix='n1' radical='2-3' speed='1' bw='1'/>";
  EXPECT_EQ(rejection(cluster("1-5,4-9")), R"(host "n4" is already declared at p.xml:2)");
  EXPECT_EQ(rejection(cluster("0-99"), hosts("n42")), R"(host "n42" is already declared at p.xml:1)");
  EXPECT_EQ(rejection(cluster("0-99"), teens), R"(host "n12" is already declared at p.xml:1)");
}

TEST(Rejects, AWrongNameWithASuggestion) {
  EXPECT_EQ(rejection(links("l1") + route("a", "b", "l7")),
            R"(route from "a" to "b" uses link "l7", which is not declared (did you mean "l1"?))");
  EXPECT_EQ(rejection(hosts("alice") + route("alise", "b", "")),
            R"(src "alise" of <route> is not declared (did you mean "alice"?))");
  EXPECT_EQ(rejection("<trace id='load'/><trace_connect trace='lod' element='a'/>"),
            R"(trace "lod" is not declared (did you mean "load"?))");
}

TEST(Rejects, RoutesThatCannotBeMeant) {
  EXPECT_EQ(rejection(wire("a", "b") + wire("b", "a")),
            R"("b" and "a" already have another route; a route goes both ways unless symmetrical="NO")");
  EXPECT_EQ(rejection("<link id='d' bandwidth='1' sharing_policy='SPLITDUPLEX'/>" + route("a", "b", "d")),
            R"(link "d" is duplex, so it needs direction="UP" or "DOWN")");
  EXPECT_EQ(rejection(cluster("0") + wire("a", "n0")),
            R"("n0" is not a member of the zone that declares this route; use <zoneRoute> between zones)");
  EXPECT_EQ(rejection(cluster("0") + wire("a", "c")),
            R"(dst "c" is a zone, so gw_dst must name a host or router in it)");
  EXPECT_EQ(rejection(zone("z", "None", hosts("x y") + wire("x", "y"))),
            R"(the routing of zone "z" takes no <route>; use Full, Floyd or Dijkstra)");
  EXPECT_EQ(rejection("<host_link id='a' up='l' down='l'/>"),
            "<host_link> belongs in a zone with Cluster or Vivaldi routing");
}

TEST(Rejects, GatewaysThatWouldMakeRoutingLoop) {
  const std::string zones = zone("X", "Full", hosts("x")) + zone("Y", "Full", hosts("y"));
  for (const char* tag : {"zoneRoute", "bypassZoneRoute"}) {
    EXPECT_EQ(rejection(zones, route("X", "Y", "", "gw_src='y' gw_dst='x'", tag)),
              R"(gw_src "y" is not inside "X", so routing through it would loop)");
  }
  EXPECT_EQ(rejection(zones, route("X", "X", "", "gw_src='x' gw_dst='x'", "bypassZoneRoute")),
            "one end of this bypass lies inside the other, so routing would loop");
}

TEST(Rejects, AbsurdRanges) {
  EXPECT_EQ(rejection(cluster("0-4294967295")), "radical is over the limit of 100000000 hosts");
  EXPECT_EQ(rejection(cluster("1-99999999")), "the platform is over the limit of 100000000 hosts");
  for (const char* range : {"9-1", "-1", "1-", "x", "1-99999999999"}) {
    EXPECT_EQ(rejection(cluster(range)),
              fmt::format(
                  R"(radical holds "{}", which is not a number or a rising range of numbers up to 4294967295)",
                  range));
  }
}

TEST(Rejects, AbsurdTopologies) {
  EXPECT_EQ(shape_rejection("TORUS", "3,3"),
            R"(topo_parameters "3,3" needs 9 hosts, and radical names only 8)");
  EXPECT_EQ(shape_rejection("TORUS", "65536,65536,65536,65536"),
            R"(topo_parameters "65536,65536,65536,65536" needs too many hosts, and radical names only 8)");
  EXPECT_EQ(shape_rejection("TORUS", "2000000"),
            "a dimension of this torus is over the limit of 1000000 hosts");
  EXPECT_EQ(shape_rejection("FAT_TREE", "2;2,4;99999,99999;1,1"),
            "the platform is over the limit of 4000000000 links");
  EXPECT_EQ(shape_rejection("DRAGONFLY", "2,1;2,0;2,1;1"),
            R"(topo_parameters "2,1;2,0;2,1;1" should be positive whole numbers in the form )"
            R"("GROUPS,CABLES;CHASSIS,CABLES;BLADES,CABLES;NODES")");
}

TEST(Rejects, AbsurdNesting) {
  std::string opening;
  std::string closing;
  for (int depth = 0; depth < 500; ++depth) {
    opening += fmt::format("<zone id='{}' routing='Full'>", depth);
    closing += "</zone>";
  }
  EXPECT_EQ(rejection(opening + closing), "zones and includes are nested beyond the limit of 100");
}

TEST(Rejects, IncludesThatNeverEnd) {
  const Scratch scratch;
  const auto error = [&](const std::string& name) {
    return error_from([&] { Reading().file(scratch.path(name)); });
  };
  scratch.write("a.xml", platform_of("<include file='b.xml'/>"));
  scratch.write("b.xml", platform_of("\n<include file='./a.xml'/>"));
  EXPECT_EQ(error("a.xml"), scratch.path("b.xml") + R"(:2: "./a.xml" includes itself)");

  for (int level = 0; level < 40; ++level) {
    const std::string include = level < 39 ? fmt::format("<include file='{}'/>", level + 1) : "";
    scratch.write(std::to_string(level), platform_of(include + include));
  }
  EXPECT_TRUE(error("0").ends_with(":1: the platform is over the limit of 10000 includes")) << error("0");
}

TEST(Rejects, AProfileAtThePlaceThatIsWrong) {
  EXPECT_EQ(rejection("<host id='h' speed='1' state_file='absent'/>"),
            R"(state_file "absent" is not a file; it is looked for at "absent")");
  EXPECT_EQ(rejection(hosts("a") + "<trace id='t'>0 1", "soon 0</trace><trace_connect trace='t' element='a'/>"),
            R"(time "soon" is not a number)");
}

}  // namespace
}  // namespace amphi::test
