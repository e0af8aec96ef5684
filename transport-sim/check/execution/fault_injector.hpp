// Carries out, in one execution, what the Lifecycle decides. The lines of a fault file, what follows from a
// stop, and the breaks of stalled connections take effect like a timer: when nothing else can happen, so that
// all before them is causally before all after them.
#pragma once

#include "core/lifecycle/lifecycle.hpp"
#include "core/lifecycle/stalled_data.hpp"
#include "transport-sim/check/execution/mailbox.hpp"

namespace amphi::check {

class Execution;

/// Throws InputError for a line that `check` cannot obey.
std::vector<detail::Fault> read_timeline(const detail::TextFile& file, const detail::Deployment& deployment);

using StalledData = detail::StalledData<QueuedPacket>;

class FaultInjector final : detail::Lifecycle::Actions, StalledData::Actions {
 public:
  FaultInjector(Execution& execution, std::vector<detail::Fault> timeline);

  detail::Lifecycle& lifecycle() { return lifecycle_; }
  StalledData& stalled_data() { return stalled_data_; }

  double next_time() const {
    return std::min(
        {schedule_.next_time(), stalled_data_.next_break(), std::max(lifecycle_.next_time(), now_)});
  }
  /// Whether an execution with nothing else to do should go on.
  bool is_awaited() const { return lifecycle_.waits_for(schedule_) || !stalled_data_.connections().empty(); }
  /// Applies all that is due at `next_time()`. No agent may be able to read.
  void advance();

 private:
  void crash(detail::AgentIndex index) override;
  void stop(detail::AgentIndex index) override;
  void restart(detail::AgentIndex index, detail::Life life) override;
  void power_off(detail::HostId host) override;
  void power_on(detail::HostId host) override;
  void partition(const detail::Sides& sides) override;

  void release(QueuedPacket queued) override;
  void tell(Address told, Address peer) override;
  void broke(StalledData::Ends ends) override;

  Execution& execution_;
  detail::Lifecycle lifecycle_;
  detail::FaultSchedule schedule_;
  StalledData stalled_data_;
  double now_ = 0;
};

}  // namespace amphi::check
