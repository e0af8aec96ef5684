#include "tools/platform/learn/estimates.hpp"

#include <algorithm>

#include "transport-sim/models/tcp_model.hpp"

namespace amphi::tools {
namespace {

using Entry = TransferLog::Entry;

constexpr double large_fraction = 0.1;
constexpr double always_reliable_bytes = 1e6;

double rate_of(const Entry& entry) { return entry.bytes / entry.duration(); }

double largest_bytes(Estimator::Entries entries) { return std::ranges::max(entries, {}, &Entry::bytes).bytes; }

/// What the default model makes of this transfer, alone on a new connection.
TransferPlan plan_alone(const Entry& entry, double latency, double bandwidth) {
  return sim::TcpModel().plan(
      {.bytes = entry.bytes, .latency = latency, .bandwidth = bandwidth, .seconds_per_byte = 1 / bandwidth});
}

/// How many transfers were under way on a link, over time.
class Concurrency {
 public:
  explicit Concurrency(Estimator::Entries entries) {
    std::vector<std::pair<double, int>> changes;
    for (const Entry& entry : entries) changes.insert(changes.end(), {{entry.start, 1}, {entry.end, -1}});
    std::ranges::sort(changes);
    int count = 0;
    double share = 0;
    for (const auto& [time, change] : changes) {
      if (count > 0) share += (time - marks_.back().time) / count;
      marks_.push_back({time, share});
      count += change;
    }
  }

  /// The harmonic mean of the count while one of the transfers ran: n / Σ(1/cᵢ), with the slices cut exactly
  /// where the count changes.
  double during(const Entry& entry) const {
    const double share = share_until(entry.end) - share_until(entry.start);
    return share > 0 ? entry.duration() / share : 1;
  }

 private:
  struct Mark {
    double time;
    double share;  ///< The integral of 1/count until then.
  };

  double share_until(double time) const { return std::ranges::lower_bound(marks_, time, {}, &Mark::time)->share; }

  std::vector<Mark> marks_;
};

}  // namespace

Estimator::Estimator(LearningMethod method, Entries whole_log)
    : method_(method), reliable_bytes_(std::min(always_reliable_bytes, large_fraction * largest_bytes(whole_log))) {
  fastest_rate_of_all_ = fastest_rate(whole_log);
}

double Estimator::large_bytes(Entries entries) const {
  return std::max(reliable_bytes_, large_fraction * largest_bytes(entries));
}

double Estimator::fastest_rate(Entries entries) const {
  const double large = large_bytes(entries);
  double fastest = 0;
  for (const Entry& entry : entries) {
    if (entry.bytes >= large) fastest = std::max(fastest, rate_of(entry));
  }
  return fastest > 0 ? fastest : fastest_rate_of_all_;
}

double Estimator::latency(Entries entries) const {
  const double large = large_bytes(entries);
  if (std::ranges::min(entries, {}, &Entry::bytes).bytes >= large) return 0;
  const double rate = fastest_rate(entries);
  const auto is_possible = [&](double latency) {
    return std::ranges::all_of(entries, [&](const Entry& entry) {
      const TransferPlan plan = plan_alone(entry, latency, rate);
      const double moving = entry.bytes >= large ? entry.duration() / 2 : entry.bytes / rate;
      return plan.start + moving <= entry.duration() && plan.max_rate >= rate_of(entry);
    });
  };
  double low = 0;
  double high = std::ranges::min(entries, {}, &Entry::duration).duration();
  constexpr int halvings = 24;
  for (int step = 0; step < halvings; ++step) {
    const double middle = (low + high) / 2;
    (is_possible(middle) ? low : high) = middle;
  }
  return low;
}

void Estimator::skip_waits(std::span<Entry> entries, double latency) const {
  const double rate = fastest_rate(entries);
  for (Entry& entry : entries) entry.start += plan_alone(entry, latency, rate).start;
}

std::optional<double> Estimator::bandwidth(Entries entries) const {
  if (entries.empty()) return std::nullopt;
  const double large = large_bytes(entries);
  const Concurrency concurrency(entries);
  double sum = 0;
  double count = 0;
  double highest = 0;
  for (const Entry& entry : entries) {
    if (entry.bytes < large || entry.duration() <= 0) continue;
    sum += rate_of(entry);
    ++count;
    highest = std::max(highest, rate_of(entry) * concurrency.during(entry));
  }
  if (count == 0) return std::nullopt;
  return method_ == LearningMethod::average ? sum / count : highest;
}

}  // namespace amphi::tools
