#include "probes/stream.hpp"

#include <algorithm>
#include <cmath>

namespace amphi::probes::detail {
namespace {

constexpr std::size_t chunks_under_way = 8;
constexpr double min_chunk_bytes = 8 << 10;
/// All that is under way stays below the 64 MiB behind which `send` blocks.
constexpr double max_chunk_bytes = 7 << 20;
/// Enough to time a stream, even if less time has passed than was asked for.
constexpr std::size_t plenty_of_chunks = 256;
/// In which a window of ten segments doubles to more than Linux allows.
constexpr int round_trips_of_slow_start = 10;

}  // namespace

Stream::Stream(Agent& self, const StartStream& order)
    : self_(self), order_(order), end_(self.now() + order.patience), chunk_bytes_(min_chunk_bytes) {}

void Stream::start() {
  // The first round trip may have to open the connection.
  const Duration round_trip = shortest_round_trip(self_, order_.to, 2, order_.patience);
  backlog_ = std::max(3 * round_trip, order_.duration / 5);
  for (std::size_t chunk = 0; chunk < chunks_under_way; ++chunk) send_chunk();
  flow_for(round_trips_of_slow_start * round_trip + backlog_);
}

/// The median of several slopes, since a lost packet or a busy host holds some chunks up and then lets them
/// through in a burst.
double Stream::time() {
  const std::size_t first = progress_.size();
  flow_for(order_.duration);
  const std::size_t span = (progress_.size() - first) / 2;
  std::vector<double> rates;
  for (std::size_t late = first + span; late < progress_.size(); ++late) {
    const Progress& early = progress_[late - span];
    rates.push_back((progress_[late].bytes - early.bytes) / (progress_[late].time - early.time).count());
  }
  std::ranges::sort(rates);
  return rates[rates.size() / 2];
}

void Stream::stop() {
  abandon();
  while (bytes_under_way_ > 0) self_.run_one();
}

void Stream::send_chunk() {
  if (self_.now() > end_) return;
  bytes_under_way_ += chunk_bytes_;
  self_.connect(order_.to)
      .call_async(Chunk{chunk_bytes_}, order_.patience)
      .then([this, alive = shared_from_this(), sent = self_.now(), bytes = chunk_bytes_,
             queued = bytes_under_way_](const Future<Time>& receipt) {
        note_arrival(receipt, bytes);
        const double fitting = std::floor(queued / chunks_under_way * (backlog_ / (self_.now() - sent)));
        if (fitting > chunk_bytes_) chunk_bytes_ = std::min(fitting, max_chunk_bytes);
        send_chunk();
      });
}

void Stream::note_arrival(const Future<Time>& receipt, double bytes) {
  bytes_under_way_ -= bytes;
  try {
    progress_.push_back({receipt.get().value, bytes + (progress_.empty() ? 0 : progress_.back().bytes)});
  } catch (const Error&) {
    failure_ = std::current_exception();
    abandon();
  }
}

void Stream::flow_for(Duration duration) {
  const Duration end = self_.now() + duration;
  const std::size_t first = progress_.size();
  while (progress_.size() - first < (self_.now() < end ? plenty_of_chunks : chunks_under_way)) {
    if (failure_) std::rethrow_exception(failure_);
    if (bytes_under_way_ == 0) throw Timeout(fmt::format("the stream to {} ran out of patience", order_.to));
    self_.run_one();
  }
}

}  // namespace amphi::probes::detail
