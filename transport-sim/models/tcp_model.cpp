#include "transport-sim/models/tcp_model.hpp"

#include <cmath>

#include "transport-sim/models/fluid_model.hpp"

namespace amphi::sim {
namespace {

constexpr double segment_bytes = 1448;
constexpr double header_bytes = 52;
constexpr double initial_window = 10 * segment_bytes;
constexpr double min_retransmission_timeout = 0.2;
constexpr Fairness tcp_fairness;

struct Window {
  double size = initial_window;
  double room = initial_window;  ///< What may be sent before an acknowledgement is needed.
};

/// A pause brings acknowledgements, and a long one halves the window for each timeout that passes.
Window after_pause(const Transfer& transfer, double pause) {
  const double round_trip = 2 * transfer.latency;
  Window window{transfer.state[0], transfer.state[1]};
  if (window.size == 0) return {};
  const double timeouts = std::floor(pause / (min_retransmission_timeout + round_trip));
  if (timeouts > 0) window.size = std::max(initial_window, window.size * std::exp2(-timeouts));
  window.room =
      pause >= round_trip ? window.size : std::min(window.size, window.room + window.size * pause / round_trip);
  return window;
}

}  // namespace

TransferPlan TcpModel::plan(const Transfer& transfer) const {
  const double round_trip = 2 * transfer.latency;
  const double goodput = transfer.bandwidth * (segment_bytes / (segment_bytes + header_bytes));

  TransferPlan plan = tcp_fairness.plan(transfer);
  plan.work = transfer.bytes + header_bytes * std::ceil(transfer.bytes / segment_bytes);
  plan.start = std::max(transfer.now, transfer.sent + transfer.latency + (transfer.is_new ? round_trip : 0));

  // Slow start: while the window is less than the route holds, the sender idles for the rest of each round
  // trip.
  Window window = after_pause(transfer, std::max(plan.start - transfer.previous_end, 0.0));
  const double once_acknowledged = std::min(window.size + transfer.bytes, 2 * transfer.bytes);
  const double enough = std::min(goodput * round_trip, tcp_fairness.window_bytes);
  double left = transfer.bytes;
  while (left > window.room && window.size < enough) {
    left -= window.room;
    plan.start += round_trip - window.size / goodput;
    window.room = window.size *= 2;
  }
  window.size = std::min(std::max(window.size, once_acknowledged), tcp_fairness.window_bytes);
  plan.state = {static_cast<float>(window.size), static_cast<float>(std::max(window.room - left, 0.0))};
  return plan;
}

}  // namespace amphi::sim
