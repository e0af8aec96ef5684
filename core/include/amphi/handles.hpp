// Handles to what an agent has registered. Dropping one changes nothing.
#pragma once

#include <memory>

namespace amphi {

namespace detail {

class EventLoop;

class Registration {
 public:
  virtual ~Registration() = default;
  virtual void withdraw() = 0;
};

}  // namespace detail

class Timer {
 public:
  Timer() = default;

  /// Does nothing if the timer has fired for the last time, or was cancelled.
  void cancel() const {
    if (const auto timer = timer_.lock()) timer->withdraw();
  }

 private:
  friend detail::EventLoop;

  explicit Timer(std::weak_ptr<detail::Registration> timer) : timer_(std::move(timer)) {}

  std::weak_ptr<detail::Registration> timer_;
};

class Handler {
 public:
  Handler() = default;

  /// Uncovers the handler that was registered before this one, if any.
  void remove() const;

 private:
  friend detail::EventLoop;

  Handler(detail::EventLoop& loop, std::weak_ptr<const void> function)
      : loop_(&loop), function_(std::move(function)) {}

  detail::EventLoop* loop_ = nullptr;  ///< It outlives the function.
  std::weak_ptr<const void> function_;
};

}  // namespace amphi
