// What the transfers that crossed one link say about it.
#pragma once

#include <optional>
#include <span>

#include "tools/platform/learn/log.hpp"

namespace amphi::tools {

class Estimator {
 public:
  using Entries = std::span<const TransferLog::Entry>;

  /// Of the large transfers, whose timing is reliable.
  struct Rates {
    double lowest = 0;
    double mean = 0;
    double highest = 0;
    double highest_corrected = 0;  ///< With each multiplied by the number of transfers that it ran among.
  };

  struct Range {
    double low;
    double high;
  };

  explicit Estimator(Entries whole_log);

  /// A transfer below this size says nothing about bandwidth.
  double small_bytes() const { return small_bytes_; }
  /// The latencies that these transfers allow. Only a small one makes the range narrow.
  Range latency(Entries entries) const;
  /// Moves the start of each transfer to where its data starts, on a route of that latency.
  void skip_waits(std::span<TransferLog::Entry> entries, double latency) const;
  /// Nothing if no transfer is large.
  std::optional<Rates> rates(Entries entries) const;

 private:
  /// The size from which a transfer is large, among these.
  double large_bytes(Entries entries) const;

  double small_bytes_;
  Rates overall_;
};

double median_or(std::vector<double> values, double fallback);

}  // namespace amphi::tools
