// The agent that plays a trace, and the table of actions that it knows.
#pragma once

#include <deque>
#include <map>

#include "common/group.hpp"
#include "replay/trace.hpp"

namespace replay {

/// An agent's state as it plays its trace.
class Player {
 public:
  Player(amphi::Agent& agent, apps::Group group) : self(agent), world(std::move(group)) {}

  void send(int to, double bytes);
  /// Messages from one agent match receives in the order that those were posted.
  void receive(int from, std::optional<double> bytes);

  void start_send(int to, double bytes);
  void start_receive(int from, std::optional<double> bytes);
  /// Completes the oldest send or receive that was started.
  void wait();
  std::size_t pending() const { return requests_.size(); }

  /// Messages sent, less messages received.
  std::int64_t balance() const { return balance_; }

  amphi::Agent& self;
  const apps::Group world;

 private:
  struct Request {
    std::optional<int> from;  ///< Empty once there is nothing left to wait for.
    std::optional<double> bytes;
  };

  void complete(Request& request);

  std::deque<Request> requests_;
  std::int64_t balance_ = 0;
};

struct Action {
  std::size_t max_arguments;
  /// Reads its arguments from the trace.
  std::function<void(Player&, const Trace&)> perform;
};
/// By name, in lower case.
using Actions = std::map<std::string, Action>;

Actions standard_actions();

/// Plays this agent's part of the trace, and expects that in the end every message was received. "{}" in
/// `path` stands for the agent's rank.
void play(amphi::Agent& self, std::string path, const Actions& actions);

}  // namespace replay
