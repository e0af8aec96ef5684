#include "probes/responder.hpp"

namespace amphi::probes::detail {
namespace {

constexpr int echoes = 10;

/// Some milliseconds of arithmetic, short enough that one of the tries has a core to itself.
Duration time_benchmark(Agent& self) {
  constexpr int tries = 20;
  constexpr int steps = 500'000;
  Duration shortest = forever;
  for (int attempt = 0; attempt < tries; ++attempt) {
    const Duration start = self.now();
    self.measured_once([] {
      volatile double kept = 0.5;
      double value = kept;
      for (int step = 0; step < steps; ++step) value = 3.9 * value * (1 - value);
      kept = value;
    });
    shortest = std::min(shortest, self.now() - start);
  }
  return shortest;
}

}  // namespace

Responder::Responder(Agent& self)
    : self_(self),
      handlers_{
          self.serve<Echo>([](Echo) { return Done{}; }),
          self.serve<Chunk>([&self](Chunk) { return Time{self.now()}; }),
          self.serve<TimeBenchmark>([&self](TimeBenchmark) { return Time{time_benchmark(self)}; }),
          self.serve<TimeRoundTrip>([&self](const TimeRoundTrip& order) {
            return Time{shortest_round_trip(self, order.to, echoes, order.patience)};
          }),
          self.on<StartStream>([this](const Received<StartStream>& order) { start(order); }),
          self.on<TimeStream>([this](const Received<TimeStream>& order) { time(order); }),
          self.on<StopStream>([this](const Received<StopStream>& order) { stop(order); }),
      } {}

Responder::~Responder() {
  for (const Handler& handler : handlers_) handler.remove();
  for (const auto& [key, stream] : streams_) stream->abandon();
}

// Each of these holds its stream, since another order may end it while this one waits.

void Responder::start(const Received<StartStream>& order) {
  const auto stream = std::make_shared<Stream>(self_, order.message);
  streams_[{order.from.peer(), order.message.stream}] = stream;
  stream->start();
  order.reply({});
}

void Responder::time(const Received<TimeStream>& order) {
  const auto found = streams_.find({order.from.peer(), order.message.stream});
  if (found == streams_.end()) throw Error("the stream was lost in a restart");
  const std::shared_ptr<Stream> stream = found->second;
  order.reply({stream->time()});
}

void Responder::stop(const Received<StopStream>& order) {
  if (const auto entry = streams_.extract({order.from.peer(), order.message.stream})) entry.mapped()->stop();
  order.reply({});
}

}  // namespace amphi::probes::detail
