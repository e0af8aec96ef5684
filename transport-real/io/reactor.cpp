// Decides which thread runs Asio's event loop, and how the other threads sleep and are woken.
#include "transport-real/io/reactor.hpp"

#include <algorithm>
#include <utility>

#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <asio/post.hpp>
#include <asio/steady_timer.hpp>

namespace amphi::real {

Clock::time_point time_after(Clock::time_point start, double seconds) {
  const std::chrono::duration<double> delay(std::max(seconds, 0.0));
  const bool ever_comes = delay < std::chrono::years(100) && start != Clock::time_point::max();
  return ever_comes ? start + std::chrono::ceil<Clock::duration>(delay) : Clock::time_point::max();
}

void wait_for_signal(std::condition_variable& signal, Lock& lock, Clock::time_point deadline) {
  if (deadline == Clock::time_point::max()) {
    signal.wait(lock);
  } else {
    signal.wait_until(lock, std::min(deadline, Clock::now() + std::chrono::days(1)));
  }
}

struct Reactor::Asio {
  asio::io_context context{1};
  asio::executor_work_guard<asio::io_context::executor_type> work{context.get_executor()};
  asio::steady_timer alarm{context};
};

Reactor::Reactor() : asio_(std::make_unique<Asio>()) {}
Reactor::~Reactor() = default;

asio::io_context& Reactor::context() { return asio_->context; }

void Reactor::post(std::function<void()> action) {
  asio::post(asio_->context, [this, action = std::move(action)] {
    const Lock lock(mutex_);
    action();
  });
}

void Reactor::after(double seconds, std::function<void()> action) {
  auto timer = std::make_shared<asio::steady_timer>(asio_->context, time_after(Clock::now(), seconds));
  timer->async_wait([this, timer, action = std::move(action)](std::error_code /*never_cancelled*/) {
    const Lock lock(mutex_);
    action();
  });
}

template <class Run>
void Reactor::run_as_poller(Lock& lock, const Run& run) {
  poller_ = std::this_thread::get_id();
  lock.unlock();
  run();
  lock.lock();
  poller_ = {};
}

void Reactor::run_main_loop(Lock& lock, const std::function<bool()>& is_done) {
  for (std::uint64_t claims_seen = agent_claims_to_poll_, calls_seen = agent_calls_; !is_done();) {
    const bool agent_has_claimed = std::exchange(claims_seen, agent_claims_to_poll_) != agent_claims_to_poll_;
    if (poller_ != std::thread::id() && !agent_has_claimed) {
      main_loop_waits_without_timeout_ = true;
      main_loop_signal_.wait(lock);
      main_loop_waits_without_timeout_ = false;
    } else if (poller_ != std::thread::id() || (agent_has_claimed && agent_threads_ == 1)) {
      // Each time this thread wakes it may take the core from an agent that spins, so it then wakes less often.
      main_loop_signal_.wait_for(lock, std::chrono::milliseconds(spins_ ? 10 : 1));
    } else {
      run_as_poller(lock, [this] {
        asio_->context.run_one();
        run_ready_handlers();
      });
      if (std::exchange(calls_seen, agent_calls_) != agent_calls_ || sleeper_waiting_to_poll_ != nullptr)
        ++agent_claims_to_poll_;
      if (sleeper_waiting_to_poll_ != nullptr) sleeper_waiting_to_poll_->signal.notify_one();
    }
  }
}

/// The number of handlers is limited, because under steady traffic another one is always ready.
void Reactor::run_ready_handlers() {
  constexpr int max_handlers = 8;
  for (int handlers = 0; handlers < max_handlers && asio_->context.poll_one() > 0; ++handlers) {
  }
}

/// Going to sleep and being woken takes as long as a round trip on a local network. So while answers come that
/// quickly, the thread stays awake for them, giving way to any other that can run.
void Reactor::spin_then_run_one_handler() {
  constexpr std::chrono::microseconds short_wait(60);
  const Clock::time_point limit = Clock::now() + short_wait;
  while (waits_are_short_ && Clock::now() < limit) {
    if (asio_->context.poll_one() > 0) return;
    std::this_thread::yield();
  }
  asio_->context.run_one();
  waits_are_short_ = Clock::now() < limit;
}

void Reactor::wake_main_loop() {
  main_loop_signal_.notify_one();
  interrupt_poller();
}

void Reactor::count_threads(int change) {
  agent_threads_ += change;
  wake_main_loop();
}

void Reactor::wait(Lock& lock, Sleeper& sleeper, Clock::time_point deadline) {
  if (agent_threads_ == 1 && poller_ == std::thread::id()) {
    if (!spins_) set_alarm(deadline);
    polling_sleeper_ = &sleeper;
    run_as_poller(lock, [this] { spins_ ? void(asio_->context.poll_one()) : spin_then_run_one_handler(); });
    polling_sleeper_ = nullptr;
    if (agent_threads_ > 1) main_loop_signal_.notify_one();
    return;
  }
  if (agent_threads_ == 1) sleeper_waiting_to_poll_ = &sleeper;
  wait_for_signal(sleeper.signal, lock, deadline);
  if (sleeper_waiting_to_poll_ == &sleeper) sleeper_waiting_to_poll_ = nullptr;
}

void Reactor::stop_waiting() {
  ++agent_claims_to_poll_;
  if (std::exchange(main_loop_waits_without_timeout_, false)) main_loop_signal_.notify_one();
}

/// If the alarm rings too early, the agent just waits again. So it is only ever moved to an earlier time.
void Reactor::set_alarm(Clock::time_point deadline) {
  if (deadline >= alarm_time_) return;
  asio_->alarm.expires_at(alarm_time_ = deadline);
  asio_->alarm.async_wait([this](std::error_code cancelled) {
    const Lock lock(mutex_);
    if (!cancelled) alarm_time_ = Clock::time_point::max();
  });
}

void Reactor::wake(Sleeper& sleeper) {
  &sleeper == polling_sleeper_ ? interrupt_poller() : sleeper.signal.notify_one();
}

void Reactor::interrupt_poller() {
  if (poller_ != std::thread::id() && poller_ != std::this_thread::get_id()) asio::post(asio_->context, [] {});
}

void Reactor::poll(Lock& lock) {
  if (poller_ != std::thread::id()) return;
  run_as_poller(lock, [this] { run_ready_handlers(); });
  stop_waiting();
}

}  // namespace amphi::real
