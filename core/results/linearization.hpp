// Decides whether the operations on a key are linearizable, within a bound on the work.
#pragma once

#include "core/results/register_history.hpp"

namespace amphi::detail {

enum class Verdict : std::uint8_t { linearizable, not_linearizable, undecided };

/// All the histories that one of these judges share its bound. That is a count of steps and not a time, so that
/// the verdict is the same everywhere.
class LinearizationJudge {
 public:
  Verdict judge(const RegisterHistory& history);

 private:
  /// Besides those that each operation brings. docs/limits.md states both.
  static constexpr std::int64_t max_spare_steps = 8'000'000;
  static constexpr std::int64_t steps_per_operation = 200;

  std::int64_t steps_left_ = max_spare_steps;
  std::int64_t steps_left_for_parts_ = max_spare_steps / 4;
};

}  // namespace amphi::detail
