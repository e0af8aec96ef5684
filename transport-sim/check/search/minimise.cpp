// Leaves out ranges of decisions, from halves down to single ones. This is the delta debugging of Zeller and
// Hildebrandt, "Simplifying and isolating failure-inducing input" (2002).
#include "transport-sim/check/search/minimise.hpp"

#include "process/interrupt.hpp"
#include "transport-sim/check/execution/script.hpp"

namespace amphi::check {
namespace {

/// Bounds the work by a count, not by the clock, so that the result is the same everywhere.
constexpr std::size_t max_events_replayed = 2'000'000;

struct Trial {
  explicit Trial(Execution& execution)
      : decisions(execution.decisions().begin(), execution.decisions().end()),
        cost(std::ranges::count_if(decisions, &Decision::is_fault), execution.record().events.size()),
        outcome(execution.report_builder().report().outcome) {
    if (const auto culprit = execution.culprit()) role = execution.agent(*culprit).identity().spec->role;
  }

  bool improves_on(const Trial& other) const {
    return outcome == other.outcome && role == other.role && cost < other.cost;
  }

  std::vector<Decision> decisions;
  std::pair<std::ptrdiff_t, std::size_t> cost;
  Outcome outcome;
  std::optional<detail::RoleId> role;
};

/// Leaves out a range of decisions. Its answers either become the plainest, or go too, which makes a later
/// fault of the same agent come sooner.
std::vector<Decision> without(std::span<const Decision> decisions, std::size_t first, std::size_t count,
                              bool keeps_answers) {
  std::vector<Decision> rest;
  for (std::size_t i = 0; i < decisions.size(); ++i) {
    const bool is_in_range = i >= first && i - first < count;
    if (is_in_range && (decisions[i].is_move() || !keeps_answers)) continue;
    rest.push_back(decisions[i]);
    if (is_in_range) rest.back().value = 0;
  }
  return rest;
}

}  // namespace

std::vector<Decision> minimise(Execution& execution) {
  Trial best(execution);
  std::size_t replayed = 0;
  const auto try_without = [&](std::size_t first, std::size_t count, bool keeps_answers) {
    Script script(without(best.decisions, first, count, keeps_answers));
    perform(execution, script);
    replayed += execution.record().events.size() + 1;
    Trial trial(execution);
    if (!trial.improves_on(best)) return false;
    best = std::move(trial);
    return true;
  };
  for (bool improved = true; std::exchange(improved, false);) {
    for (std::size_t count = best.decisions.size(); count > 0; count /= 2) {
      for (std::size_t first = 0; first < best.decisions.size() && replayed < max_events_replayed;
           first += count) {
        if (detail::Interrupt::requested()) return std::move(best.decisions);
        improved |= try_without(first, count, true) || try_without(first, count, false);
      }
    }
  }
  return std::move(best.decisions);
}

}  // namespace amphi::check
