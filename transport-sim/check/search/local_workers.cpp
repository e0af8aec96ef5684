// Passes assignments and answers over a socket to each child.
#include "transport-sim/check/search/local_workers.hpp"

#include <poll.h>

#include <deque>

#include "process/child.hpp"
#include "process/pipe.hpp"

namespace amphi::check {
namespace {

class ParentProcess final : public AssignmentSource {
 public:
  explicit ParentProcess(int socket) : socket_(socket) {}

  std::optional<Assignment> next_assignment() override {
    const PacketPtr packet = detail::read_packet(socket_);
    return packet ? std::optional(detail::decode<Assignment>(*packet)) : std::nullopt;
  }

  /// A worker is killed once the search is over, so what its agents have printed goes out before each answer.
  void answer(const Answer& answer) override {
    const std::string lost = console_.lost_output();
    if (lost.empty() || answer.result.failure) {
      write_packet(socket_, *detail::encode_value(answer));
      return;
    }
    Answer failed = answer;
    failed.result.failure = {Outcome::error, detail::ExitStatus::machines_failed, lost};
    write_packet(socket_, *detail::encode_value(failed));
  }

 private:
  int socket_;
  detail::Console console_ = detail::standard_console();
};

class LocalWorkers final : public Workers {
 public:
  LocalWorkers(Execution& execution, Strategy& strategy, int count, double hang_seconds) {
    for (int worker = 0; worker < count; ++worker) {
      children_.emplace_back([&](int socket) {
        ParentProcess parent(socket);
        serve_assignments(parent, execution, strategy, hang_seconds);
      });
      sockets_.push_back({children_.back().socket(), POLLIN, 0});
    }
  }

  std::size_t size() const override { return children_.size(); }
  Batching batching() const override { return {.max_tasks = 1, .seconds_when_scarce = 0, .seconds = 0.25}; }

  void assign(std::size_t worker, const Assignment& assignment) override {
    write_packet(sockets_[worker].fd, *detail::encode_value(assignment));
  }

  std::vector<Update> await_updates() override {
    std::vector<Update> updates;
    if (poll(sockets_.data(), sockets_.size(), 200) <= 0) return updates;
    for (std::size_t worker = 0; worker < size(); ++worker) {
      if (sockets_[worker].revents == 0) continue;
      const PacketPtr packet = detail::read_packet(sockets_[worker].fd);
      if (!packet)
        throw std::system_error(std::make_error_code(std::errc::broken_pipe), "a process of the search died");
      updates.push_back({worker, detail::decode<Answer>(*packet)});
      if (updates.back().answer->result.failure) break;
    }
    return updates;
  }

 private:
  std::deque<detail::Child> children_;
  std::vector<pollfd> sockets_;
};

}  // namespace

std::unique_ptr<Workers> fork_local_workers(Execution& execution, Strategy& strategy, int count,
                                            double hang_seconds) {
  return std::make_unique<LocalWorkers>(execution, strategy, count, hang_seconds);
}

}  // namespace amphi::check
