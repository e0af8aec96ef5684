// A scheduler that repeats an execution, for replay and minimisation.
#pragma once

#include <deque>
#include <map>

#include "transport-sim/check/execution/execution.hpp"

namespace amphi::check {

/// Follows recorded decisions as far as they fit. A move that is not possible is skipped, and where the script
/// has nothing to say, the first move is made and no fault happens.
class Script : public Scheduler {
 public:
  explicit Script(std::span<const Decision> decisions);

  std::optional<Move> next(Execution& execution) override;
  int answer(Question question, AgentIndex agent, int options) override;

 private:
  std::deque<Decision> moves_;
  std::map<std::pair<Decision::Kind, AgentIndex>, std::deque<std::uint32_t>> answers_;
};

/// Runs an execution and then its monitors.
Execution::Ending perform(Execution& execution, Scheduler& scheduler);

}  // namespace amphi::check
