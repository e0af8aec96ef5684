// The event loop of a process, which the main thread and the agents' threads take turns to run.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

namespace asio {
class io_context;
}

namespace amphi::real {

using Clock = std::chrono::steady_clock;
using Lock = std::unique_lock<std::mutex>;

/// Runs a process's input and output, and owns the one lock that guards all that its threads share. Handlers
/// run with the lock held, and every member is called with it held.
///
/// To poll is to run the event loop. One thread polls at a time, and no other may touch a stream meanwhile. An
/// agent that is alone in its process polls for itself, which saves two thread switches for each message. The
/// main thread polls if there are several agents, or if the only one has been busy for a millisecond.
class Reactor {
 public:
  /// Each agent's thread has one, through which it is woken.
  struct Sleeper {
    std::condition_variable signal;
  };

  Reactor();
  ~Reactor();

  std::mutex& mutex() { return mutex_; }
  asio::io_context& context();

  /// Runs `action` now if this thread may touch streams, else soon on the one that may.
  template <class Action>
  void dispatch(Action action) {
    poller_ == std::thread::id() || poller_ == std::this_thread::get_id() ? action() : post(std::move(action));
  }
  void post(std::function<void()> action);
  void after(double seconds, std::function<void()> action);

  /// The main thread's loop.
  void run_main_loop(Lock& lock, const std::function<bool()>& is_done);
  /// Makes the main loop test `is_done` again.
  void wake_main_loop();

  // For agents' threads.
  void count_threads(int change);
  void set_spinning(bool spins) { spins_ = spins; }
  /// Returns once something has happened, at the latest after `wake` or the deadline.
  void wait(Lock& lock, Sleeper& sleeper, Clock::time_point deadline);
  /// Tells that an agent is sending or receiving, and so will poll soon.
  void note_agent_call() { ++agent_calls_; }
  /// An agent calls this when it leaves its loop of `wait` calls, so that the main thread can take over.
  void stop_waiting();
  void wake(Sleeper& sleeper);
  /// Does what can be done without blocking, unless another thread polls.
  void poll(Lock& lock);

 private:
  struct Asio;

  template <class Run>
  void run_as_poller(Lock& lock, const Run& run);
  void run_ready_handlers();
  void spin_then_run_one_handler();
  void set_alarm(Clock::time_point deadline);
  void interrupt_poller();

  std::mutex mutex_;
  std::unique_ptr<Asio> asio_;
  std::thread::id poller_;  ///< Empty while no thread polls.
  const Sleeper* polling_sleeper_ = nullptr;
  Sleeper* sleeper_waiting_to_poll_ = nullptr;
  /// Grows when an agent has just polled or is about to. While it grows, the main loop leaves a lone agent to
  /// poll.
  std::uint64_t agent_claims_to_poll_ = 0;
  std::uint64_t agent_calls_ = 0;
  bool waits_are_short_ = false;
  int agent_threads_ = 0;
  bool spins_ = false;
  Clock::time_point alarm_time_ = Clock::time_point::max();
  std::condition_variable main_loop_signal_;
  bool main_loop_waits_without_timeout_ = false;
};

}  // namespace amphi::real
