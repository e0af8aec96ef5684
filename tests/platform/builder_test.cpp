// Platforms that the project itself makes: by the builder, as samples and in the manual.
#include <amphi/platform_builder.hpp>

#include "tests/platform/platforms.hpp"

namespace amphi::test {
namespace {

using Builder = PlatformBuilder;

sim::Platform built(const Builder& builder) {
  Reading reading;
  sim::Platform platform = reading.text(builder.xml());
  EXPECT_EQ(reading.warnings, Lines{});
  return platform;
}

TEST(Builder, ChainsRoutesThroughRouters) {
  Builder star;
  star.host({.name = "a"}).host({.name = "b"}).router({.name = "r"});
  star.route({.from = "a", .to = "r", .links = {"x"}})
      .route({.from = "r", .to = "b", .links = {"y_DOWN", "z"}});
  star.link({.name = "x", .bandwidth = 1, .sharing = Builder::Sharing::duplex});
  star.link({.name = "y", .bandwidth = 1, .sharing = Builder::Sharing::duplex});
  star.link({.name = "z", .bandwidth = 1.0 / 3, .latency = 1e-7 / 3, .sharing = Builder::Sharing::fat_pipe});
  const auto platform = built(star);
  EXPECT_EQ(path(platform, "a", "b"), "x_UP y_DOWN z");
  EXPECT_EQ(path(platform, "b", "a"), "z y_UP x_DOWN");
  const sim::Hop last = route_in(platform, "a", "b").hops.back();
  EXPECT_EQ(std::tuple(last.shared, last.bandwidth, last.latency), std::tuple(false, 1.0 / 3, 1e-7 / 3));
}

TEST(Builder, KeepsAllOfAHost) {
  const auto platform = built(
      Builder().host({.name = R"(<"a" & b>)",
                      .speed = 2e9,
                      .cores = 4,
                      .properties = {{"rack", "7"}},
                      .disks = {{.name = "d", .read_bandwidth = 2, .write_bandwidth = 1, .seek_time = 0.5}},
                      .speed_profile = {.steps = {{0, 1}, {5, 0.5}}, .period = 10}}));
  const sim::Machine& machine = platform.machine(0);
  EXPECT_EQ(platform.host_name(0), R"(<"a" & b>)");
  EXPECT_EQ(std::tuple(machine.speed, machine.cores, machine.disks.at(0).seek_time), std::tuple(2e9, 4, 0.5));
  EXPECT_EQ(platform.host_property(0, "rack"), "7");
  EXPECT_EQ(sim::Timeline(*machine.speed_profile, 1, Random(0)).integral(0, 20), 15);
}

TEST(Builder, GivesBothWaysOfALinkItsProfile) {
  const auto platform = built(Builder()
                                  .host({.name = "a"})
                                  .link({.name = "l",
                                         .bandwidth = 1,
                                         .sharing = Builder::Sharing::duplex,
                                         .state_profile = {.steps = {{3, 0}}}}));
  ASSERT_EQ(platform.varying_links().size(), 2U);
  EXPECT_EQ(sim::Timeline(*platform.varying_links()[1].state_profile, 1, Random(0)).next_step_after(0), 3);
}

TEST(Builder, JoinsZonesAndClustersByGateways) {
  Builder world("world", Builder::Routing::full);
  world.zone(Builder("office").host({.name = "desk"}));
  world.cluster({.name = "rack", .hosts = 8, .bandwidth = 1e9, .backbone_bandwidth = 4e9});
  world.link({.name = "wan", .bandwidth = 1e6});
  world.route({.from = "office",
               .to = "rack",
               .links = {"wan"},
               .from_gateway = "desk",
               .to_gateway = "rack-router",
               .both_ways = false});
  const auto platform = built(world);
  EXPECT_EQ(path(platform, "desk", "rack-7"), "wan rack_backbone rack_link_7_DOWN");
  sim::Route back;
  EXPECT_FALSE(platform.find_route(8, 0, back));
}

TEST(Builder, ShapesACluster) {
  const auto platform = built(Builder().cluster(
      {.name = "t", .hosts = 9, .bandwidth = 1, .topology = Builder::Topology::torus, .shape = "3,3"}));
  EXPECT_EQ(path(platform, "t-0", "t-4"), "t_link_from_0_to_1_UP t_link_from_1_to_4_UP");
}

TEST(Builder, PlacesPeersInSeconds) {
  Builder internet("internet", Builder::Routing::vivaldi);
  internet.peer({.name = "a", .upload_bandwidth = 1, .download_bandwidth = 8, .height = 0.002});
  internet.peer({.name = "b", .upload_bandwidth = 2, .download_bandwidth = 9, .x = 0.03, .y = 0.04});
  const sim::Route found = route_in(built(internet), "a", "b");
  EXPECT_DOUBLE_EQ(found.distance_latency, 0.052);
  EXPECT_EQ(std::pair(found.hops.at(0).bandwidth, found.hops.at(1).bandwidth), std::pair(1.0, 9.0));
}

TEST(Samples, LoadWithoutWarningsAndJoinAllTheirHosts) {
  for (const auto& [name, count] :
       {std::pair("cluster", 64U), std::pair("grid", 40U), std::pair("internet-peers", 24U)}) {
    Reading reading;
    const auto platform = reading.file(fmt::format("{}/deploy/platforms/{}.xml", AMPHI_SOURCE_DIR, name));
    EXPECT_EQ(reading.warnings, Lines{});
    ASSERT_EQ(platform.host_count(), count);
    sim::Route found;
    for (sim::HostId pair = 0; pair < count * count; ++pair) {
      ASSERT_TRUE(platform.find_route(pair / count, pair % count, found)) << name << pair;
    }
  }
}

TEST(Manual, ShowsOnlyPlatformsThatLoadAndRoute) {
  const std::string page = detail::Inputs().read(AMPHI_SOURCE_DIR "/docs/platforms.md").text;
  const std::string opening = "```xml\n<platform";
  int blocks = 0;
  for (auto at = page.find(opening); at != std::string::npos; at = page.find(opening, at + 1), ++blocks) {
    const std::size_t start = page.find('<', at);
    Reading reading;
    const auto platform = reading.text(page.substr(start, page.find("```", start) - start));
    sim::Route found;
    EXPECT_TRUE(platform.find_route(0, platform.host_count() - 1, found)) << "block " << blocks;
    EXPECT_EQ(reading.warnings, Lines{});
  }
  EXPECT_GT(blocks, 0);
}

}  // namespace
}  // namespace amphi::test
