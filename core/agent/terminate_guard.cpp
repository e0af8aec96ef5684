// The handler for std::terminate that ends only the agent which is running.
#include "core/agent/terminate_guard.hpp"

#include "core/agent/runtime.hpp"

namespace amphi::detail {
namespace {

std::atomic<std::terminate_handler> handler_of_program = nullptr;

const std::terminate_handler usual_handler = std::get_terminate();

std::string current_exception_text() {
  try {
    if (const std::exception_ptr error = std::current_exception()) std::rethrow_exception(error);
    return "std::terminate was called";
  } catch (const std::exception& error) {
    return fmt::format("exception in a noexcept function: {}", error.what());
  } catch (...) {
    return "exception in a noexcept function";
  }
}

[[noreturn]] void end_current_agent() {
  Runtime* runtime = Runtime::current();
  if (runtime == nullptr) {
    if (const std::terminate_handler own = handler_of_program) own();
    fmt::print(stderr, "{}\n", current_exception_text());
    std::abort();
  }
  if (!runtime->killed()) runtime->fail(Outcome::error, ExitStatus::program_failed, current_exception_text());
  runtime->backend().abandon();
  std::abort();
}

}  // namespace

TerminateGuard::TerminateGuard() : outer_(std::set_terminate(end_current_agent)) {
  if (outer_ != end_current_agent && outer_ != usual_handler) handler_of_program = outer_;
}

}  // namespace amphi::detail
