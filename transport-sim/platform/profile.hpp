// A value that changes over time: a host's speed or state, a link's bandwidth, latency or state.
#pragma once

#include <amphi/random.hpp>

namespace amphi::sim {

/// A profile as its file gives it: steps, perhaps repeated, perhaps drawn at random.
class Profile;

/// A profile played from time 0, with its random draws made.
class Timeline {
 public:
  /// `initial` holds until the first step. The profile must outlive the timeline.
  Timeline(const Profile& profile, double initial, Random random);

  /// A step at `time` has already happened.
  double value_at(double time);
  /// The time of the first step after `time`, or infinity.
  double next_step_after(double time);

  /// The area under the value from `from` to `to`. Takes logarithmic time, however many periods pass.
  double integral(double from, double to);
  /// The first time at which the integral from `from` reaches `area`, or infinity. Logarithmic too.
  double time_to_reach(double from, double area);
};

}  // namespace amphi::sim
