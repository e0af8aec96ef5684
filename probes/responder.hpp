#pragma once

#include <map>

#include "probes/stream.hpp"

namespace amphi::probes::detail {

/// Carries out what probers ask of this agent, its own included, for as long as it exists.
class Responder {
 public:
  explicit Responder(Agent& self);
  Responder(const Responder&) = delete;
  Responder& operator=(const Responder&) = delete;
  ~Responder();

 private:
  void start(const Received<StartStream>& order);
  void time(const Received<TimeStream>& order);
  void stop(const Received<StopStream>& order);

  Agent& self_;
  std::vector<Handler> handlers_;
  /// By who ordered each, and its number.
  std::map<std::pair<Address, std::uint64_t>, std::shared_ptr<Stream>> streams_;
};

}  // namespace amphi::probes::detail
