// Enumerates the linear extensions of the causal order among announcements.
#include "transport-sim/check/execution/monitor_orders.hpp"

#include <tsl/robin_map.h>

#include "core/results/monitor_run.hpp"
#include "transport-sim/check/execution/trail.hpp"

namespace amphi::check {
namespace {

using Order = std::vector<const detail::Packet*>;

/// The announcements of one phase that are yet to be put in order. Only an agent's first, its head, can come
/// next, and then only if it follows no other head.
class Frontier {
 public:
  explicit Frontier(const ClockPool& clocks) : clocks_(clocks) {}

  /// They are in a causal order.
  void begin(std::span<const Event* const> events) {
    events_ = events;
    links_.assign(events.size(), {});
    tsl::robin_map<AgentIndex, std::size_t> latest;
    for (std::size_t index = 0; index < events.size(); ++index) {
      const auto [entry, is_head] = latest.try_emplace(events[index]->id.agent, index);
      if (is_head) add_head(index);
      if (!is_head) links_[std::exchange(entry.value(), index)].next_of_agent = index;
    }
  }

  /// How many could come next.
  std::uint32_t size() const { return static_cast<std::uint32_t>(firsts_.size()); }

  const Event& take(std::size_t which) {
    const std::size_t taken = firsts_[which];
    firsts_.erase(firsts_.begin() + static_cast<std::ptrdiff_t>(which));
    heads_.erase(std::ranges::lower_bound(heads_, taken));
    if (links_[taken].next_of_agent != none) add_head(links_[taken].next_of_agent);
    for (std::size_t held = links_[taken].first_held; held != none;)
      examine(std::exchange(held, links_[held].next_held));
    return *events_[taken];
  }

 private:
  static constexpr std::size_t none = ~std::size_t{0};

  struct Links {
    std::size_t next_of_agent = none;
    std::size_t first_held = none;  ///< The list of heads that are held up by this one.
    std::size_t next_held = none;
  };

  void add_head(std::size_t head) {
    heads_.insert(std::ranges::lower_bound(heads_, head), head);
    examine(head);
  }

  void examine(std::size_t head) {
    const VectorClock clock = clocks_[events_[head]->clock];
    const bool knows_others = events_[head]->clock.root != 0;
    auto earlier = knows_others ? std::ranges::lower_bound(heads_, head) : heads_.begin();
    while (earlier != heads_.begin()) {
      if (!clock.includes(events_[*--earlier]->id)) continue;
      links_[head].next_held = std::exchange(links_[*earlier].first_held, head);
      return;
    }
    firsts_.insert(std::ranges::lower_bound(firsts_, head), head);
  }

  const ClockPool& clocks_;
  std::span<const Event* const> events_;
  std::vector<Links> links_;
  std::vector<std::size_t> heads_;   ///< In ascending order.
  std::vector<std::size_t> firsts_;  ///< The heads that could come next, likewise.
};

/// One linear extension of the causal order. `pick(n)` says which of n events that could come next does.
template <class Pick>
Order extend(const Record& record, detail::MessageTypes types, const Pick& pick) {
  std::vector<const Event*> events;
  for (const Event& event : record.events) {
    if (event.kind == Event::Kind::announce && lists(types, *event.packet)) events.push_back(&event);
  }
  Order order;
  order.reserve(events.size());
  Frontier frontier(record.clocks);
  for (auto first = events.begin(); first != events.end();) {
    const Phase phase = (*first)->id.phase;
    const auto last =
        std::find_if(first, events.end(), [phase](const Event* event) { return event->id.phase != phase; });
    frontier.begin({std::exchange(first, last), last});
    while (frontier.size() > 0) order.push_back(frontier.take(pick(frontier.size())).packet);
  }
  return order;
}

template <class Pick>
void judge_once(Execution& execution, const detail::NamedMonitor& monitor, bool complete, const Pick& pick) {
  Order shown;
  const auto order = [&](detail::MessageTypes types) {
    return shown = extend(execution.record(), types, pick);
  };
  Report& report = execution.report_builder().report();
  detail::MonitorRun(detail::EventOrder(&order), complete).judge(monitor, report);
  if (report.outcome == Outcome::ok || shown.empty()) return;

  constexpr std::size_t max_shown = 30;
  report.failure += shown.size() > max_shown ? "\nThe last that it saw, in order:" : "\nIt saw, in this order:";
  for (const detail::Packet* packet : std::span(shown).last(std::min(shown.size(), max_shown))) {
    report.failure += fmt::format("\n  {} from {}", detail::print(*packet), packet->from);
  }
}

}  // namespace

MonitorCoverage judge_in_every_order(Execution& execution, bool complete, std::uint64_t max_orders) {
  constexpr int random_orders = 20;
  const Report& report = execution.report_builder().report();
  constexpr std::uint64_t max_work = 100'000'000;
  const auto history = static_cast<std::uint64_t>(
      std::ranges::count(execution.record().events, Event::Kind::announce, &Event::kind));
  max_orders = std::min(max_orders, 1 + max_work / (1 + history * history));
  MonitorCoverage coverage;
  for (const detail::NamedMonitor& monitor : execution.context().deployment.program().monitors) {
    // An order that a monitor cannot decide costs a second or so, and the others would fare no better.
    const std::size_t bounds_before = report.bounds.size();
    const auto goes_on = [&] { return report.outcome == Outcome::ok && report.bounds.size() == bounds_before; };
    Trail trail;
    bool has_more = true;
    for (std::uint64_t count = 0; has_more && count < max_orders && goes_on(); ++count) {
      judge_once(execution, monitor, complete, [&](std::uint32_t n) { return trail.choose(n); });
      has_more = trail.advance();
      ++coverage.orders;
    }
    Random random(0);
    for (int count = 0; has_more && count < random_orders && goes_on(); ++count) {
      judge_once(execution, monitor, complete, [&](std::uint32_t n) { return random.below(n); });
      coverage.saw_all = false;
    }
  }
  return coverage;
}

}  // namespace amphi::check
