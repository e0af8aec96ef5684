// What stands behind an amphi::Node: an `agent` command on a thread of its own, and the way to its agent.
#pragma once

#include <future>
#include <shared_mutex>

#include "frontend/command/mode.hpp"
#include "transport-real/caller/caller_link.hpp"

namespace amphi::real {
class Node;
}

namespace amphi::deploy {

class EmbeddedNode final : public detail::CallerLink, public detail::Embedder {
 public:
  /// Returns once the agent has first blocked or ended. Throws as App::start does.
  EmbeddedNode(detail::Program program, std::span<const detail::ListedMode> modes,
               std::vector<std::string> words);
  ~EmbeddedNode() override;

  Address address() const { return agent_; }
  Report stop();

  // For the command's own thread.

  /// It may be called with the node's lock held, and `detach` must not be.
  void attach(real::Node& node, Address agent);
  void detach();
  bool is_asked_to_stop() const { return is_asked_to_stop_; }

 private:
  Address callee() override { return agent_; }
  bool forward(detail::PacketPtr packet) override;
  bool has_room() override;

  detail::Program program_;
  Address own_address_;
  Address agent_;
  std::shared_mutex presence_;  ///< Callers share it while they use the node.
  std::atomic<real::Node*> node_ = nullptr;
  std::atomic<bool> is_asked_to_stop_ = false;
  std::promise<void> has_started_;  ///< It is kept by `attach`, or else when the command ends.
  std::shared_future<Report> report_;
};

}  // namespace amphi::deploy
