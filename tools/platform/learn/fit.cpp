// Adjusts the bandwidths of a layout step by step, until they explain the log.
//
// The log says who was sending when, so nothing is simulated: at a sample of moments, the links are shared
// among the transfers then under way. Each link is then widened or narrowed by how wrong the transfers that it
// held back were.
#include "tools/platform/learn/fit.hpp"

#include <algorithm>
#include <cmath>

#include "tools/platform/learn/progress.hpp"
#include "tools/platform/learn/sharing.hpp"
#include "transport-sim/network/models/tcp_model.hpp"

namespace amphi::tools {
namespace {

class Fitter {
 public:
  Fitter(const LearnedNetwork& network, const Sample& sample, double small_bytes)
      : network_(network),
        small_bytes_(small_bytes),
        moments_(sample.moments),
        capacities_(network.links.size()) {
    for (const TransferLog::Entry& entry : sample.transfers) add_flow(entry);
    // A log of short transfers alone has to be believed.
    if (const double most = trust_.empty() ? 0 : std::ranges::max(trust_); most > 0) {
      for (double& trust : trust_) trust /= most;
    }
  }

  Fit fit(detail::Console& console, std::string_view step) && {
    constexpr std::size_t rounds = 25;
    double error = 0;
    for (std::size_t round = 0; round < rounds; ++round) {
      show_progress(console, step, round, rounds);
      error = improve();
    }
    return {std::move(capacities_), error};
  }

 private:
  /// Bytes that a transfer would have moved while a link held it back.
  struct Holdup {
    std::uint32_t flow;
    sim::LinkId link;
    double bytes;
  };

  void add_flow(const TransferLog::Entry& entry) {
    Transfer transfer{.bytes = entry.bytes, .bandwidth = std::numeric_limits<double>::infinity()};
    const Path route = network_.route(entry.from, entry.to);
    for (const sim::LinkId link : route) {
      transfer.latency += network_.links[link].latency;
      transfer.bandwidth = std::min(transfer.bandwidth, network_.links[link].bandwidth);
    }
    const TransferPlan plan = sim::TcpModel().plan(transfer);
    logged_rates_.push_back(plan.work / entry.duration());
    // The rate of a transfer of few round trips says more about slow start than about its links.
    constexpr double telling_latencies = 100;
    const double shortness = telling_latencies * transfer.latency / entry.duration();
    trust_.push_back(entry.bytes < small_bytes_ ? 0 : 1 / (1 + shortness * shortness));
    flows_.push_back({{}, plan.weight});
    add_loads(route, 1);
    add_loads(network_.route(entry.to, entry.from), plan.reverse_load);
  }

  void add_loads(const Path& route, double load) {
    for (const sim::LinkId link : route) {
      if (!network_.links[link].is_shared) continue;
      flows_.back().loads.push_back({link, load});
      capacities_[link] = network_.links[link].bandwidth;
    }
  }

  /// Returns the error from before.
  double improve() {
    std::vector<double> bytes(flows_.size());
    std::vector<double> seconds(flows_.size());
    holdups_.clear();
    for (const Moment& moment : moments_) {
      for (const auto& [flow, rate, link] : sharing_.share(flows_, moment.transfers, capacities_)) {
        if (trust_[flow] == 0) continue;
        bytes[flow] += rate * moment.seconds;
        seconds[flow] += moment.seconds;
        holdups_.push_back({flow, link, rate * moment.seconds});
      }
    }
    std::vector<double> errors(flows_.size());
    for (std::size_t flow = 0; flow < flows_.size(); ++flow) {
      if (bytes[flow] > 0) errors[flow] = std::log(logged_rates_[flow] * seconds[flow] / bytes[flow]);
    }
    return blame(errors, bytes);
  }

  /// Errors are clipped, so that one odd row cannot drag a link far.
  double blame(std::span<const double> errors, std::span<const double> bytes) {
    constexpr double clip = 0.5;
    constexpr double inertia = 0.5;  // In transfers. A link that held little back moves little.
    std::vector<double> pull(capacities_.size());
    std::vector<double> evidence(capacities_.size(), inertia);
    double total_error = 0;
    double total = 0;
    for (const Holdup& holdup : holdups_) {
      const double part = trust_[holdup.flow] * holdup.bytes / bytes[holdup.flow];
      pull[holdup.link] += part * std::clamp(errors[holdup.flow], -clip, clip);
      evidence[holdup.link] += part;
      total_error += part * std::abs(errors[holdup.flow]);
      total += part;
    }
    for (sim::LinkId link = 0; link < capacities_.size(); ++link) {
      if (pull[link] != 0) capacities_[link] *= std::exp(pull[link] / evidence[link]);
    }
    return total > 0 ? total_error / total : 0;
  }

  const LearnedNetwork& network_;
  double small_bytes_;
  std::span<const Moment> moments_;
  std::vector<SharedFlow> flows_;
  std::vector<double> logged_rates_;
  std::vector<double> trust_;  ///< In each of those rates, from 0 to 1.
  std::vector<double> capacities_;

  LinkSharing sharing_;
  std::vector<Holdup> holdups_;
};

}  // namespace

Fit fit_bandwidths(const LearnedNetwork& network, const Sample& sample, double small_bytes,
                   detail::Console& console, std::string_view step) {
  return Fitter(network, sample, small_bytes).fit(console, step);
}

}  // namespace amphi::tools
