// Asks the leader of a cluster to add this server, and finds that leader through any of the members.
#pragma once

#include <ranges>

#include "raft/server.hpp"

namespace raft {

class Joiner {
 public:
  /// `contacts` are addresses with commas between them.
  Joiner(amphi::Agent& self, const Server& server, const std::string& contacts, amphi::Duration timeout)
      : self_(self), server_(server), timeout_(timeout) {
    try {
      for (const auto contact : std::views::split(contacts, ','))
        contacts_.push_back(self.connect(std::string_view(contact.begin(), contact.end())));
    } catch (const amphi::Error& error) {
      throw amphi::InputError(fmt::format("{}, or \"new\" to found a cluster", error.what()));
    }
    if (contacts_.empty()) throw amphi::InputError("name a member to join, or \"new\" to found a cluster");
  }

  /// It is meant to be called now and then.
  void ask_if_outside() {
    if (server_.is_outsider() && !is_asking_) ask(contacts_[tries_++ % contacts_.size()], true);
  }

 private:
  void ask(amphi::Socket member, bool follows_hint) {
    is_asking_ = true;
    member.call_async(Join{server_.cluster()}, timeout_)
        .then([this, follows_hint](const amphi::Future<KnownLeader>& call) {
          is_asking_ = false;
          try {
            const amphi::Address leader = call.get().leader;
            if (!leader) {
              complain("the server that was asked knows no leader");
            } else if (follows_hint && server_.is_outsider()) {
              ask(self_.connect(leader), false);
            }
          } catch (const amphi::Error& error) {
            complain(error.what());
          }
        });
  }

  void complain(const std::string& cause) {
    constexpr std::chrono::seconds pause(10);
    if (self_.now() < next_complaint_at_) return;
    next_complaint_at_ = self_.now() + pause;
    self_.log("is still waiting to join: {}", cause);
  }

  amphi::Agent& self_;
  const Server& server_;
  amphi::Duration timeout_;
  std::vector<amphi::Socket> contacts_;
  std::size_t tries_ = 0;
  bool is_asking_ = false;
  amphi::Duration next_complaint_at_{};
};

}  // namespace raft
