/// @file
/// Node, an agent that runs inside a program with a main loop of its own.
#pragma once

#include <amphi/caller.hpp>
#include <amphi/report.hpp>

namespace amphi {

class App;

/// An agent that App::start has started on threads of its own.
///
/// ```cpp
/// amphi::Node node = app.start({"agent", "peer", "4000", "--open"});
/// node.send(Put{"a", "b"});
/// std::cout << node.call(Get{"a"});
/// const amphi::Report report = node.stop();
/// ```
///
/// It leaves the signal handlers and the limits of the process as they are. The destructor stops the agent.
/// A program that uses it must link `amphi::amphi` or `amphi::real`.
class Node : public Caller {
 public:
  /// Returns the agent's address.
  Address address() const;

  /// Runs the agent's Agent::on_stop handlers, waits until it has ended, and returns its report. If the agent
  /// has ended before, the report says why. A later call returns the same report.
  Report stop();

 private:
  friend class App;

  explicit Node(std::unique_ptr<detail::CallerLink> link);
};

}  // namespace amphi
