// Traces an execution with the number of the step for its time, since the agents' clocks seldom move.
#pragma once

#include "frontend/trace/trace.hpp"
#include "transport-sim/check/execution/execution.hpp"

namespace amphi::check {

class ReplayTracer final : public detail::Tracer {
 public:
  ReplayTracer(const Execution& execution, detail::Trace& trace) : execution_(execution), trace_(trace) {}

  void happened(const Event& event) {
    const bool is_message = event.packet != nullptr && is_traffic(*event.packet);
    if (event.kind == Event::Kind::send && is_message) {
      write(std::move(unsent_.extract(detail::MessageKey::of(*event.packet)).mapped()));
    } else if (event.kind == Event::Kind::receive) {
      on_arrival(*event.packet, 0);
    } else if (event.kind == Event::Kind::end) {
      write({.agent = agent_of(event), .activity = Activity::returned});
    } else {
      write({.kind = Kind::mark,
             .agent = agent_of(event),
             .mark = event.is_fault() ? detail::MarkKind::fault : detail::MarkKind::note,
             .text = describe(event)});
      if (event.kind == Event::Kind::crash || event.kind == Event::Kind::power_off)
        write({.agent = agent_of(event), .activity = Activity::crashed});
    }
  }

  /// Once the execution is over, when it is known which steps the failure depends on.
  void list_steps() {
    const std::optional<AgentIndex> culprit = execution_.culprit();
    for (const Event& event : execution_.record().events) {
      const bool is_cause = !culprit || execution_.agent(*culprit).vector_clock().includes(event.id);
      trace_.add_step(
          agent_of(event),
          {.clock = event.time, .text = describe(event), .is_fault = event.is_fault(), .is_cause = is_cause});
    }
  }

 private:
  using Activity = detail::Activity;
  using Kind = detail::TraceEvent::Kind;

  /// A send and an end wait for their steps.
  void add(detail::TraceEvent event) override {
    if (event.kind == Kind::send) {
      const detail::MessageKey key = event.message;
      unsent_[key] = std::move(event);
    } else if (event.activity < Activity::returned) {
      write(std::move(event));
    }
  }

  void write(detail::TraceEvent event) {
    const bool follows_last_step = event.mark == detail::MarkKind::failure;
    event.time = static_cast<double>(execution_.record().events.size() + (follows_last_step ? 1 : 0));
    trace_.add(std::move(event));
  }

  Address agent_of(const Event& event) const { return execution_.agent(event.id.agent).identity().address; }

  const Execution& execution_;
  detail::Trace& trace_;
  std::unordered_map<detail::MessageKey, detail::TraceEvent, detail::MessageKey::Hash> unsent_;
};

}  // namespace amphi::check
