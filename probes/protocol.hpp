// What probers ask of each other.
#pragma once

#include <amphi/agent.hpp>
#include <amphi/ballast.hpp>
#include <amphi/message.hpp>

namespace amphi::probes::detail {

struct Done {};
struct Time {
  Duration value;
};
struct Rate {
  double value;
};

// From one end of a pair to the other

struct Echo {
  using Reply = Done;
};
/// The reply is the time of arrival, by the receiver's clock.
struct Chunk {
  Ballast load;
  using Reply = Time;
};

// From the agent that probes. It numbers the streams that it orders.

struct TimeRoundTrip {
  Address to;
  Duration patience;
  using Reply = Time;
};
struct TimeBenchmark {
  using Reply = Time;
};
/// Answered once the stream is up to speed.
struct StartStream {
  std::uint64_t stream;
  Address to;
  Duration duration;
  Duration patience;
  using Reply = Done;
};
struct TimeStream {
  std::uint64_t stream;
  using Reply = Rate;
};
/// Answered once all that was sent has arrived.
struct StopStream {
  std::uint64_t stream;
  using Reply = Done;
};

// A wire name is the type as written, so these cannot clash with a program's own.
AMPHI_MESSAGE(amphi::probes::detail::Done);
AMPHI_MESSAGE(amphi::probes::detail::Time, value);
AMPHI_MESSAGE(amphi::probes::detail::Rate, value);
AMPHI_MESSAGE(amphi::probes::detail::Echo);
AMPHI_MESSAGE(amphi::probes::detail::Chunk, load);
AMPHI_MESSAGE(amphi::probes::detail::TimeRoundTrip, to, patience);
AMPHI_MESSAGE(amphi::probes::detail::TimeBenchmark);
AMPHI_MESSAGE(amphi::probes::detail::StartStream, stream, to, duration, patience);
AMPHI_MESSAGE(amphi::probes::detail::TimeStream, stream);
AMPHI_MESSAGE(amphi::probes::detail::StopStream, stream);

/// As `Future::get`, but the agent goes on answering, since it may be an end of what it waits for.
template <class Reply>
Reply await(Agent& self, const Future<Reply>& call) {
  const auto has_ended = std::make_shared<bool>(false);
  call.then([has_ended](const Future<Reply>& /*call*/) { *has_ended = true; });
  while (!*has_ended) self.run_one();
  return call.get();
}

/// The shortest, since all that can disturb one makes it longer.
inline Duration shortest_round_trip(Agent& self, Address peer, int tries, Duration patience) {
  Duration shortest = forever;
  for (; tries > 0; --tries) {
    const Duration start = self.now();
    await(self, self.connect(peer).call_async(Echo{}, patience));
    shortest = std::min(shortest, self.now() - start);
  }
  return shortest;
}

}  // namespace amphi::probes::detail
