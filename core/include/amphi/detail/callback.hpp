// Two ways to hold a user's function without knowing its type.
#pragma once

#include <memory>
#include <utility>

namespace amphi::detail {

template <class... Args>
class Callable {
 public:
  virtual ~Callable() = default;
  virtual void operator()(Args... args) = 0;
};

/// Owns a function, which may be move-only. It is shared so that a handler can remove itself as it runs.
template <class... Args>
using Callback = std::shared_ptr<Callable<Args...>>;

template <class... Args, class Function>
Callback<Args...> make_callback(Function function) {
  struct Holder final : Callable<Args...> {
    explicit Holder(Function&& moved) : held(std::move(moved)) {}
    void operator()(Args... args) override { held(std::forward<Args>(args)...); }
    Function held;
  };
  return std::make_shared<Holder>(std::move(function));
}

template <class Signature>
class FunctionRef;

/// Borrows a function for the length of a call. May be empty.
template <class Result, class... Args>
class FunctionRef<Result(Args...)> {
 public:
  FunctionRef() = default;
  template <class Function>
  explicit FunctionRef(const Function* function)
      : function_(function), invoke_([](const void* erased, Args... args) -> Result {
          return (*static_cast<const Function*>(erased))(std::forward<Args>(args)...);
        }) {}

  explicit operator bool() const { return invoke_ != nullptr; }
  Result operator()(Args... args) const { return invoke_(function_, std::forward<Args>(args)...); }

 private:
  const void* function_ = nullptr;
  Result (*invoke_)(const void*, Args...) = nullptr;
};

}  // namespace amphi::detail
