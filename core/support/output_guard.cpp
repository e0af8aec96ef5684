// Catches SIGPIPE and SIGXFSZ, and fills the places of closed standard streams.
#include "core/support/output_guard.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>

namespace amphi::detail {
namespace {

constexpr std::array write_signals = {SIGPIPE, SIGXFSZ};
std::atomic<bool> met_size_limit = false;

/// They are caught and not ignored, since the programs that this one starts would inherit that.
void on_signal(int signal) {
  if (signal == SIGXFSZ) met_size_limit = true;
}

}  // namespace

OutputGuard::OutputGuard() {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    // This takes the lowest free descriptor, and can be neither read nor written.
    if (fcntl(descriptor, F_GETFD) < 0) open("/", O_PATH);
  }
  struct sigaction action{};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < write_signals.size(); ++i) {
    struct sigaction outer{};
    sigaction(write_signals[i], nullptr, &outer);
    handles_[i] = outer.sa_handler == SIG_DFL;
    if (handles_[i]) sigaction(write_signals[i], &action, nullptr);
  }
}

OutputGuard::~OutputGuard() {
  for (std::size_t i = 0; i < write_signals.size(); ++i) {
    if (handles_[i]) std::signal(write_signals[i], SIG_DFL);
  }
  met_size_limit = false;
}

bool OutputGuard::has_met_size_limit() { return met_size_limit; }

}  // namespace amphi::detail
