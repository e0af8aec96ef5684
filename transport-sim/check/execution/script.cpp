// Matches recorded decisions with the moves and questions that come up.
#include "transport-sim/check/execution/script.hpp"

#include "transport-sim/check/execution/monitor_orders.hpp"

namespace amphi::check {
namespace {

/// Empty if it is not possible now.
std::optional<Move> move_for(const Execution& execution, const Decision& wanted) {
  if (wanted.agent >= execution.size()) return std::nullopt;
  const auto if_wanted = [&](const Move& move) {
    const Decision offered = execution.decision_for(move);
    const bool is_wanted =
        offered.kind == wanted.kind && offered.agent == wanted.agent && offered.value == wanted.value;
    return is_wanted ? std::optional(move) : std::nullopt;
  };
  const CheckAgent& agent = execution.agent(wanted.agent);
  if (wanted.kind == Decision::Kind::early_timeout)
    return agent.can_time_out_early() ? if_wanted({Move::Kind::early_timeout, wanted.agent}) : std::nullopt;
  if (wanted.kind != Decision::Kind::read) return if_wanted(execution.plain_move(0));
  for (std::size_t way = 0; agent.can_read() && way < agent.ways_to_read(); ++way) {
    if (const auto move = if_wanted({Move::Kind::read, wanted.agent, way})) return move;
  }
  return std::nullopt;
}

}  // namespace

Script::Script(std::span<const Decision> decisions) {
  for (const Decision& decision : decisions) {
    if (decision.is_move()) {
      moves_.push_back(decision);
    } else {
      answers_[{decision.kind, decision.agent}].push_back(decision.value);
    }
  }
}

std::optional<Move> Script::next(Execution& execution) {
  while (!moves_.empty()) {
    const std::optional<Move> move = move_for(execution, moves_.front());
    moves_.pop_front();
    if (move) return move;
  }
  return execution.plain_move(0);
}

int Script::answer(Question question, AgentIndex agent, int options) {
  std::deque<std::uint32_t>& answers = answers_[{Decision::kind_of(question), agent}];
  if (answers.empty()) return 0;
  const std::uint32_t recorded = answers.front();
  answers.pop_front();
  return std::cmp_less(recorded, options) ? static_cast<int>(recorded) : 0;
}

Execution::Ending perform(Execution& execution, Scheduler& scheduler) {
  const Execution::Ending ending = execution.run(scheduler);
  judge_in_every_order(execution, ending == Execution::Ending::complete, max_monitor_orders);
  return execution.report_builder().failed() ? Execution::Ending::failed : ending;
}

}  // namespace amphi::check
