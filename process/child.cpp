// Forks a child process, ties its life to its parent's and collects its exit status.
#include "process/child.hpp"

#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <iostream>
#include <system_error>

#include "process/interrupt.hpp"

namespace amphi::detail {
namespace {

/// The copy's objects are the parent's, so it leaves without running their destructors.
[[noreturn]] void run_child(pid_t parent, int socket, const std::function<void(int)>& body) noexcept {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  Interrupt::stand_down();
  std::signal(SIGINT, SIG_IGN);
  // A program that the copy starts would inherit SIG_IGN, and not a handler.
  if (std::signal(SIGHUP, [](int) {}) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);
  std::signal(SIGTERM, SIG_DFL);
  body(socket);
  flush_output();
  _exit(0);
}

}  // namespace

void flush_output() {
  std::cout.flush();
  std::fflush(nullptr);
}

Child::Child(const std::function<void(int)>& body) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot make a socket for another process");
  }
  flush_output();  // Or both processes would print what is buffered.
  const pid_t parent = getpid();
  pid_ = fork();
  const int cause = errno;
  close(ends[pid_ == 0 ? 0 : 1]);
  if (pid_ == 0) run_child(parent, ends[1], body);
  socket_ = ends[0];
  if (pid_ < 0) {
    close(socket_);
    throw std::system_error(cause, std::generic_category(), "cannot start another process");
  }
}

Child::~Child() {
  reap();
  close(socket_);
}

bool Child::has_ended() {
  if (int status = 0; !status_ && waitpid(pid_, &status, WNOHANG) != 0) status_ = status;
  return status_.has_value();
}

void Child::ask_to_end() const {
  if (!status_) kill(pid_, SIGTERM);
}

int Child::reap(double grace_seconds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(grace_seconds);
  while (!status_) {
    const bool is_late = std::chrono::steady_clock::now() >= deadline;
    if (is_late) kill(pid_, SIGKILL);
    int status = 0;
    const pid_t ended = waitpid(pid_, &status, is_late ? 0 : WNOHANG);
    if (ended == 0) usleep(500);
    if (ended > 0 || (ended < 0 && errno != EINTR)) status_ = status;
  }
  return *status_;
}

}  // namespace amphi::detail
