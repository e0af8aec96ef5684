#include "transport-real/node/node_tracer.hpp"

#include <utility>

namespace amphi::real {

using detail::TraceEvent;

void NodeTracer::add(TraceEvent event) {
  constexpr std::size_t max_kept_events = 50'000;
  std::unique_lock lock(mutex_);
  // Agents must not outrun the disk. Only a sender can be held up, since it alone never has the node's lock.
  if (event.kind == TraceEvent::Kind::send)
    was_emptied_.wait(lock, [this] { return events_.size() < max_kept_events || is_closed_; });
  if (is_closed_) return;
  event.time = clock_();
  events_.push_back(std::move(event));
}

std::vector<TraceEvent> NodeTracer::take() {
  const std::scoped_lock lock(mutex_);
  was_emptied_.notify_all();
  return std::exchange(events_, {});
}

void NodeTracer::close() {
  const std::scoped_lock lock(mutex_);
  was_emptied_.notify_all();
  is_closed_ = true;
}

}  // namespace amphi::real
