// Starts the command, and passes packets between the program's threads and the agent.
#include "deploy/by_hand/embedded_node.hpp"

#include <amphi/node.hpp>

#include "core/message/mentions.hpp"
#include "frontend/command/command.hpp"
#include "transport-real/node/node.hpp"

namespace amphi {
namespace deploy {

EmbeddedNode::EmbeddedNode(detail::Program program, std::span<const detail::ListedMode> modes,
                           std::vector<std::string> words)
    : program_(std::move(program)),
      own_address_(detail::Addressing::visitor_or_spawned(real::random_number())) {
  if (words.empty() || words.front() != "agent") throw InputError("App::start takes only an \"agent\" command");
  const std::future<void> start = has_started_.get_future();
  report_ = std::async(std::launch::async, [this, modes, words = std::move(words)] {
    detail::Console console = detail::standard_console();
    Report report = detail::perform_embedded(program_, modes, words, console, *this);
    if (!agent_) has_started_.set_value();
    return report;
  });
  start.wait();
  if (agent_) return;
  const Report& report = report_.get();
  if (report.exit_status == static_cast<int>(detail::ExitStatus::bad_input)) throw InputError(report.failure);
  throw Error(report.failure.empty() ? "the command started no agent" : report.failure);
}

EmbeddedNode::~EmbeddedNode() {
  is_asked_to_stop_ = true;
  report_.wait();
}

Report EmbeddedNode::stop() {
  is_asked_to_stop_ = true;
  return std::shared_future(report_).get();
}

void EmbeddedNode::attach(real::Node& node, Address agent) {
  node.add_caller(own_address_, [this, &node](detail::PacketPtr packet) {
    if (detail::PacketPtr answer = receive(std::move(packet))) node.route(std::move(answer));
  });
  agent_ = agent;
  node_ = &node;
  has_started_.set_value();
}

void EmbeddedNode::detach() {
  node_ = nullptr;
  const std::scoped_lock until_nobody_uses_it(presence_);
  fail_calls("it has ended");
}

bool EmbeddedNode::forward(detail::PacketPtr packet) {
  detail::take_mentions();  // The agent shares this process's address book.
  packet->from = own_address_;
  packet->to = agent_;
  const std::shared_lock presence(presence_);
  real::Node* const node = node_;
  if (node == nullptr) {
    fail_calls("it has ended");
    return true;
  }
  const real::Lock lock(node->mutex());
  return node->route(std::move(packet)) == 0;
}

bool EmbeddedNode::has_room() {
  const std::shared_lock presence(presence_);
  real::Node* const node = node_;
  if (node == nullptr) return true;
  const real::Lock lock(node->mutex());
  return node->unsent_bytes(own_address_, agent_) == 0;
}

}  // namespace deploy

Node::Node(std::unique_ptr<detail::CallerLink> link) : Caller(std::move(link)) {}

Address Node::address() const { return static_cast<deploy::EmbeddedNode&>(link()).address(); }

// NOLINTNEXTLINE(readability-make-member-function-const): it changes what the Node stands for.
Report Node::stop() { return static_cast<deploy::EmbeddedNode&>(link()).stop(); }

}  // namespace amphi
