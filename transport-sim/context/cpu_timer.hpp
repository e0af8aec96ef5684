// The timer behind --hang. It counts CPU time, so that a debugger's pause or a busy machine is no hang.
#pragma once

#include <sys/time.h>

#include <algorithm>
#include <cmath>

namespace amphi::sim {

/// Raises SIGVTALRM with this period; 0 stops that.
inline void tick_every(double seconds) {
  const auto microseconds = static_cast<long long>(std::ceil(std::min(seconds, 1e9) * 1e6));
  const timeval period{static_cast<time_t>(microseconds / 1'000'000),
                       static_cast<suseconds_t>(microseconds % 1'000'000)};
  const itimerval timer{period, period};
  setitimer(ITIMER_VIRTUAL, &timer, nullptr);
}

}  // namespace amphi::sim
