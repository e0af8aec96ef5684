// Child processes that are copies of this one.
#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>

namespace amphi::detail {

/// For a process that is about to fork, or to leave without running destructors.
void flush_output();

/// A copy of this process, joined to it by a socket. It cannot outlive this object or this process, and it
/// ignores Ctrl-C and SIGHUP, which are its parent's to handle.
class Child {
 public:
  /// The copy calls `body` with its end of the socket, and exits. Throws std::system_error.
  explicit Child(const std::function<void(int socket)>& body);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  int socket() const { return socket_; }
  bool has_ended();
  /// Sends SIGTERM.
  void ask_to_end() const;
  /// Gives it this long to end by itself, then kills it. Returns its wait status.
  int reap(double grace_seconds = 0);

 private:
  pid_t pid_;
  int socket_;
  std::optional<int> status_;
};

}  // namespace amphi::detail
