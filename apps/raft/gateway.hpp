// Gets the commands of a server's callers done, by whichever server leads. It is the callers' Raft client: it
// numbers their commands and repeats them until they are answered, and the Store applies each only once.
#pragma once

#include "raft/server.hpp"

namespace raft {

class Gateway {
 public:
  using Reply = std::function<void(const Value& found)>;

  Gateway(amphi::Agent& self, Server& server, amphi::Duration election_timeout)
      : self_(self), server_(server), election_timeout_(election_timeout), led_at_(self.now()) {
    // Each life has serials of its own, above all earlier ones.
    constexpr int serial_bits_per_life = 40;
    const Serial life = self.storage().get<Serial>("lives").value_or(0);
    self.storage().put("lives", life + 1);
    last_serial_ = life << serial_bits_per_life;

    self.on<Forward>([this](amphi::Received<Forward> request) { serve(std::move(request)); });
    self.on<Forwarded>([this](const amphi::Received<Forwarded>& answer) {
      if (is_ours(answer.message.cluster)) finish(answer.message.serial, answer.message.found);
    });
  }

  /// Throws Refusal if the command is refused, which then has no effect.
  void submit(Command command, Reply reply) {
    require_acceptable(command);
    command.client = self_.address();
    command.serial = ++last_serial_;
    open_bytes_ += bytes_of(command);
    send(open_.emplace_hint(open_.end(), last_serial_, Call{std::move(command), std::move(reply)})->second);
  }

  /// For a new leader, which may have none of them.
  void repeat_all() {
    for (auto& [serial, call] : open_) send(call);
  }

  /// For messages that were lost. It is meant to be called now and then.
  void repeat_overdue() {
    if (server_.leader()) led_at_ = self_.now();
    if (server_.is_leader()) return;
    for (auto& [serial, call] : open_) {
      if (self_.now() - call.sent_at > 4 * election_timeout_) send(call);
    }
  }

  bool is_idle() const { return open_.empty(); }

 private:
  static constexpr std::size_t max_command_bytes = 1 << 20;
  static constexpr std::size_t max_open_bytes = 32 << 20;
  static constexpr std::size_t max_open_calls = 65536;
  static constexpr std::size_t max_store_bytes = 1 << 30;
  static constexpr int max_timeouts_without_leader = 20;

  struct Call {
    Command command;
    Reply reply;
    amphi::Duration sent_at{};
  };

  bool is_ours(ClusterId cluster) const { return cluster != 0 && cluster == server_.cluster(); }

  void require_acceptable(const Command& command) const {
    if (command.key.empty()) throw Refusal("the key is missing or empty");
    if (command.key.size() + command.value.size() > max_command_bytes)
      throw Refusal("a key and its value together have at most 1 MiB");
    if (command.action == Action::write && server_.store().bytes() >= max_store_bytes)
      throw Refusal("the store has reached its limit of 1 GiB; delete some keys");
    if (open_.size() >= max_open_calls || open_bytes_ >= max_open_bytes)
      throw Refusal("too many calls are waiting at this server; try again later");
    const amphi::Duration unled = self_.now() - led_at_;
    if (!server_.leader() && unled > max_timeouts_without_leader * election_timeout_) {
      throw Refusal(fmt::format("there has been no leader for {:.0f} s; is a majority of the members up?",
                                unled.count()));
    }
  }

  /// A leader that does not get a command done stays silent, since a new leader follows.
  void send(Call& call) {
    if (!server_.leader()) return;
    call.sent_at = self_.now();
    call.command.oldest_open = open_.begin()->first;
    if (!server_.is_leader()) {
      self_.connect(server_.leader()).send(Forward{server_.cluster(), call.command});
      return;
    }
    server_.submit(call.command, [this, serial = call.command.serial](bool is_done, const Value& found) {
      if (is_done) finish(serial, found);
    });
  }

  void serve(amphi::Received<Forward> request) {
    Command& command = request.message.command;
    if (!is_ours(request.message.cluster) || command.client != request.from.peer()) return;
    auto answer = [this, to = request.from, serial = command.serial](bool is_done, const Value& found) {
      if (is_done) to.send(Forwarded{server_.cluster(), serial, found});
    };
    server_.submit(std::move(command), answer);
  }

  void finish(Serial serial, const Value& found) {
    const auto call = open_.extract(serial);
    if (!call) return;
    open_bytes_ -= bytes_of(call.mapped().command);
    call.mapped().reply(found);
  }

  amphi::Agent& self_;
  Server& server_;
  amphi::Duration election_timeout_;
  amphi::Duration led_at_;  ///< When the server last knew a leader.
  Serial last_serial_ = 0;
  std::map<Serial, Call> open_;
  std::size_t open_bytes_ = 0;
};

}  // namespace raft
