// How `sim` times a message. Give `App::model` a class of your own to replace the built-in models.
#pragma once

#include <array>
#include <limits>

namespace amphi {

/// A message that is next in line on its connection. Units are bytes and seconds.
struct Transfer {
  double bytes = 0;
  double sent = 0;  ///< When its sender handed it over.
  double now = 0;   ///< Later than `sent` if it had to wait for the message before it.

  double latency = 0;           ///< Of the whole route, one way.
  double bandwidth = 0;         ///< Of the narrowest link; infinite if the route has none.
  double seconds_per_byte = 0;  ///< The sum of 1/bandwidth over the links.

  // The rest is kept only for a model whose `memory()` is above zero.
  bool is_new = true;  ///< Nothing has passed between the two agents lately, either way.
  double previous_end = -std::numeric_limits<double>::infinity();  ///< Of the last transfer this way.
  std::array<float, 2> state{};                                    ///< What the plan for that one left.
};

/// The transfer uses nothing until `start`, and then shares its links with the others until `work` is done.
struct TransferPlan {
  double start = 0;
  double work = 0;  ///< In bytes of link capacity. With 0, it arrives at `start`.

  double weight = 1;  ///< Transfers that meet at a full link get rates in inverse proportion to this.
  double max_rate = std::numeric_limits<double>::infinity();
  double reverse_load = 0;  ///< The fraction of its rate that it also takes from the route back.

  std::array<float, 2> state{};  ///< Comes back as `Transfer::state`.
  /// For how long after this transfer's end that state, and the end itself, can make a difference. Saying so
  /// saves time and memory.
  double state_lifetime = std::numeric_limits<double>::infinity();
};

class NetworkModel {
 public:
  virtual ~NetworkModel() = default;

  virtual TransferPlan plan(const Transfer& transfer) const = 0;

  /// For how many seconds an idle connection is remembered.
  virtual double memory() const { return 0; }
};

}  // namespace amphi
