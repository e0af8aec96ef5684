// The solver on its own, against worked values and a plain solver.
#include <gtest/gtest.h>

#include <amphi/random.hpp>

#include <map>

#include "transport-sim/models/fair_share.hpp"

namespace amphi::sim {
namespace {

constexpr double no_cap = std::numeric_limits<double>::infinity();

struct PlainFlow {
  std::vector<Load> loads;
  double weight = 1;
  double cap = no_cap;
};

/// Progressive filling from nothing, one bottleneck at a time.
std::map<FlowId, double> solve_plainly(const std::map<FlowId, PlainFlow>& flows) {
  std::map<FlowId, double> rates;
  while (rates.size() < flows.size()) {
    std::map<std::uint32_t, double> used;
    std::map<std::uint32_t, double> pull;
    for (const auto& [id, flow] : flows) {
      for (const Load& load : flow.loads) {
        rates.contains(id) ? used[load.link] += load.amount * rates[id]
                           : pull[load.link] += load.amount / flow.weight;
      }
    }
    std::pair<double, FlowId> lowest{no_cap, 0};
    for (const auto& [id, flow] : flows) {
      if (rates.contains(id)) continue;
      lowest = std::min(lowest, {flow.cap * flow.weight, id});
      for (const Load& load : flow.loads)
        lowest = std::min(lowest, {(load.capacity - used[load.link]) / pull[load.link], id});
    }
    rates[lowest.second] = lowest.first / flows.at(lowest.second).weight;
  }
  return rates;
}

std::vector<double> rates_of(const std::vector<PlainFlow>& flows, SharingRule rule = share_max_min) {
  FairShare share(rule);
  for (FlowId id = 0; id < flows.size(); ++id) share.add(id, flows[id].loads, flows[id].weight, flows[id].cap);
  share.solve();
  std::vector<double> rates(flows.size());
  for (FlowId id = 0; id < flows.size(); ++id) rates[id] = share.rate(id);
  return rates;
}

TEST(FairShare, GivesAwayWhatACappedFlowCannotUse) {
  EXPECT_EQ(rates_of({{{{0, 100, 1}}}, {{{0, 100, 1}, {1, 10, 1}}}}), (std::vector<double>{90, 10}));
}

TEST(FairShare, TwoUploadsAndADownloadOnADuplexLinkGetEqualRates) {
  const PlainFlow upload{{{0, 205, 1}, {1, 205, 0.05}}};
  const PlainFlow download{{{1, 205, 1}, {0, 205, 0.05}}};
  for (const double rate : rates_of({upload, upload, download})) EXPECT_DOUBLE_EQ(rate, 100);
}

TEST(FairShare, ALinkThatIsCrossedTwiceIsChargedTwice) {
  EXPECT_EQ(rates_of({{{{0, 100, 1}, {1, 1000, 1}, {0, 100, 1}}}}), std::vector<double>{50});
}

TEST(FairShare, TouchesOnlyTheFlowsThatAChangeReaches) {
  FairShare share;
  for (FlowId id = 0; id < 4; ++id) share.add(id, std::vector<Load>{{id / 2, 100, 1}, {9, 1e6, 1}}, 1, no_cap);
  EXPECT_EQ(share.solve().size(), 4);
  share.remove(3);
  const std::span<const FlowId> moved = share.solve();
  EXPECT_EQ(std::vector(moved.begin(), moved.end()), std::vector<FlowId>{2});
}

TEST(FairShare, AgreesWithThePlainSolverThroughRandomChanges) {
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    Random random(seed);
    std::vector<double> capacities(1 + random.below(8));
    for (double& capacity : capacities) capacity = seed % 2 == 0 ? 100 : random.uniform(1, 1000);
    FairShare share;
    std::map<FlowId, PlainFlow> flows;
    for (int change = 0; change < 80; ++change) {
      const auto id = static_cast<FlowId>(random.below(16));
      if (flows.erase(id) != 0) {
        share.remove(id);
      } else {
        PlainFlow& flow = flows[id] = {{},
                                       seed % 2 == 0 ? 1 : random.uniform(0.001, 2),
                                       random.below(3) == 0 ? random.uniform(1, 100) : no_cap};
        for (std::uint64_t left = 1 + random.below(4); left > 0; --left) {
          const auto link = static_cast<std::uint32_t>(random.below(capacities.size()));
          flow.loads.push_back({link, capacities[link], random.below(3) == 0 ? 0.05 : 1});
        }
        share.add(id, flow.loads, flow.weight, flow.cap);
      }
      if (random.below(3) == 0) continue;
      share.solve();
      for (const auto& [flow, rate] : solve_plainly(flows))
        ASSERT_NEAR(share.rate(flow), rate, 1e-8 * rate) << "seed " << seed;
    }
  }
}

TEST(Vegas, GivesTheFlowAcrossALineOfNLinksOneOverNPlusOne) {
  const auto rates =
      rates_of({{{{0, 100, 1}, {1, 100, 1}, {2, 100, 1}}}, {{{0, 100, 1}}}, {{{1, 100, 1}}}, {{{2, 100, 1}}}},
               share_like_vegas);
  EXPECT_NEAR(rates[0], 25, 1e-5);
  EXPECT_NEAR(rates[1], 75, 1e-5);
}

TEST(Reno, SharesALinkInInverseProportionToTheRoundTrips) {
  const auto rates = rates_of({{{{0, 4e8, 1}}, 0.01}, {{{0, 4e8, 1}}, 0.03}}, share_like_reno);
  EXPECT_NEAR(rates[0], 3e8, 1);
  EXPECT_NEAR(rates[1], 1e8, 1);
}

}  // namespace
}  // namespace amphi::sim
