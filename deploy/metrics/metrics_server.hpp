// Answers HTTP requests for /metrics, one for each connection.
#pragma once

#include <deque>

#include "transport-real/io/dialler.hpp"

namespace amphi::deploy {

class MetricsServer {
 public:
  /// `page` is called with the reactor's lock held. Throws std::system_error if it cannot listen.
  MetricsServer(real::Reactor& reactor, const real::Endpoint& endpoint, std::function<std::string()> page);

 private:
  struct Exchange;

  void accept(std::unique_ptr<real::Stream> stream);
  void read(const std::shared_ptr<Exchange>& exchange);
  std::string response_to(std::string_view request) const;

  real::Reactor& reactor_;
  real::Dialler dialler_;
  std::function<std::string()> page_;
  std::deque<std::weak_ptr<Exchange>> exchanges_;  ///< Oldest first.
};

}  // namespace amphi::deploy
