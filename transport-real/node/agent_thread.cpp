// Sets up a thread's stack, and the signal handler that names its agent after a crash.
#include "transport-real/node/agent_thread.hpp"

#include <pthread.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <memory>
#include <mutex>
#include <system_error>

#include "core/support/limits.hpp"

namespace amphi::real {
namespace {

struct Launch {
  std::string crash_message;
  std::function<void()> body;
};

thread_local const std::string* crash_message = nullptr;

void name_the_agent(int signal) {
  if (crash_message != nullptr)
    std::ignore = write(STDERR_FILENO, crash_message->data(), crash_message->size());
  std::raise(signal);
}

void watch_fatal_signals() {
  struct sigaction action{};
  action.sa_handler = name_the_agent;
  action.sa_flags = static_cast<int>(SA_ONSTACK | SA_RESETHAND);
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) sigaction(signal, &action, nullptr);
}

void* run_launch(void* argument) {
  const std::unique_ptr<Launch> launch(static_cast<Launch*>(argument));
  // The handler needs a stack of its own to tell of an overflow.
  const auto signal_stack = std::make_unique_for_overwrite<std::array<char, 65536>>();
  const stack_t own{.ss_sp = signal_stack->data(), .ss_flags = 0, .ss_size = signal_stack->size()};
  stack_t outer{};
  sigaltstack(&own, &outer);
  crash_message = &launch->crash_message;
  launch->body();
  crash_message = nullptr;
  sigaltstack(&outer, nullptr);
  return nullptr;
}

}  // namespace

void name_agents_that_crash() {
  static std::once_flag once;
  std::call_once(once, watch_fatal_signals);
}

void start_agent_thread(const std::string& name, std::function<void()> body) {
  auto launch = std::make_unique<Launch>(Launch{name + " crashed\n", std::move(body)});
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, limits::stack_bytes);
  pthread_attr_setguardsize(&attributes, limits::mebibyte);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_t thread{};
  const int error = pthread_create(&thread, &attributes, run_launch, launch.get());
  pthread_attr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start a thread for " + name);
  std::ignore = launch.release();
}

}  // namespace amphi::real
