// Seeds each execution by its number, and draws its faults and early timers.
#include "transport-sim/check/strategies/sampling.hpp"

#include "transport-sim/check/execution/execution.hpp"

namespace amphi::check {

std::vector<Task> Sampling::first_tasks(int parts) const {
  std::vector<Task> tasks(static_cast<std::size_t>(parts));
  for (std::uint32_t part = 0; part < tasks.size(); ++part)
    tasks[part] = {part, static_cast<std::uint32_t>(parts)};
  return tasks;
}

void Sampling::begin(const Task& task) {
  number_ = task[0];
  stride_ = task[1];
  start_execution();
}

bool Sampling::advance() {
  for (std::size_t count = 0; count < counts; ++count)
    expected_[count] = std::max(expected_[count], seen_[count]);
  number_ += stride_;
  start_execution();
  return true;
}

void Sampling::start_execution() {
  random_ = Random(bounds_.seed).fork(number_);
  seen_ = {};
  is_fair_ = false;
  prepare();
}

bool Sampling::draws_fault(Count chances, int wanted, std::size_t at_once) {
  if (is_fair_) return false;
  seen_[chances] += at_once;
  // The first execution has no faults, and measures the program.
  const auto spread = static_cast<double>(expected_[chances]);
  return spread > 0 && random_.uniform() < std::min(wanted * static_cast<double>(at_once) / spread, 0.5);
}

std::optional<Move> Sampling::draw_early_timeout(const Execution& execution) {
  // Many timers share a draw, so that a step costs no more among many agents.
  constexpr std::size_t max_draws = 32;
  const std::size_t timers = execution.early_timeouts();
  const std::size_t per_draw = (timers + max_draws - 1) / max_draws;
  for (std::size_t first = 0; first < timers; first += per_draw) {
    const std::size_t count = std::min(per_draw, timers - first);
    if (draws_fault(timer_chances, bounds_.timeouts + 1, count))
      return execution.early_timeout(count > 1 ? first + random_.below(count) : first);
  }
  return std::nullopt;
}

Move Sampling::any_plain_move(const Execution& execution) {
  return execution.plain_move(random_.below(execution.plain_moves()));
}

std::optional<Move> Sampling::next(Execution& execution) {
  is_fair_ = execution.steps() >= bounds_.steps / 2;
  if (is_fair_) return any_plain_move(execution);
  ++seen_[steps];
  if (const std::optional<Move> move = draw_early_timeout(execution)) return move;
  return pick(execution);
}

int Sampling::answer(Question question, AgentIndex /*agent*/, int options) {
  if (question == Question::crash) return draws_fault(crash_chances, bounds_.crashes) ? 1 : 0;
  if (question == Question::drop) return draws_fault(drop_chances, bounds_.drops) ? 1 : 0;
  return static_cast<int>(random_.below(static_cast<std::uint64_t>(options)));
}

}  // namespace amphi::check
