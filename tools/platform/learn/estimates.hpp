// What the transfers that crossed one link say about it. The methods are those of Chai et al. (CCGrid 2017).
#pragma once

#include <optional>
#include <span>

#include "tools/platform/learn/log.hpp"

namespace amphi::tools {

enum class LearningMethod : std::uint8_t {
  average,  ///< A fat pipe with the mean rate.
  maximum,  ///< A shared link with the highest rate, once each is corrected for concurrency.
};

class Estimator {
 public:
  using Entries = std::span<const TransferLog::Entry>;

  Estimator(LearningMethod method, Entries whole_log);

  /// The longest latency that leaves each of these transfers the time to move its data. It is 0 unless some of
  /// them are small, since large ones cannot tell latency from bandwidth.
  double latency(Entries entries) const;
  /// Moves the start of each transfer to where its data starts, on a route of that latency.
  void skip_waits(std::span<TransferLog::Entry> entries, double latency) const;
  /// Nothing if none of the transfers is large enough to be timed reliably.
  std::optional<double> bandwidth(Entries entries) const;

 private:
  /// The size from which a transfer is large, among these.
  double large_bytes(Entries entries) const;
  double fastest_rate(Entries entries) const;

  LearningMethod method_;
  double reliable_bytes_;
  double fastest_rate_of_all_ = 0;
};

}  // namespace amphi::tools
