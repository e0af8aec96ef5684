#pragma once

#include <exception>
#include <memory>
#include <vector>

#include "probes/protocol.hpp"

namespace amphi::probes::detail {

/// Keeps a connection busy, whatever its speed. A fixed number of chunks is under way, and they grow until
/// each has to queue for a while. Its calls block, and run the agent's handlers meanwhile.
class Stream : public std::enable_shared_from_this<Stream> {
 public:
  Stream(Agent& self, const StartStream& order);

  /// Returns once TCP's slow start must be over.
  void start();
  /// Bytes a second, from now on.
  double time();
  /// Sends no more.
  void abandon() { end_ = -forever; }
  /// The same, and returns once all has arrived.
  void stop();

 private:
  struct Progress {
    Duration time;  ///< By the receiver's clock.
    double bytes;   ///< In all.
  };

  void send_chunk();
  void note_arrival(const Future<Time>& receipt, double bytes);
  void flow_for(Duration duration);

  Agent& self_;
  StartStream order_;
  Duration end_;
  Duration backlog_{};  ///< How long a chunk should take, from sending to receipt.
  double chunk_bytes_;
  double bytes_under_way_ = 0;
  std::vector<Progress> progress_;
  std::exception_ptr failure_;
};

}  // namespace amphi::probes::detail
