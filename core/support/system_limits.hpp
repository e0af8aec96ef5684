// How many stacks and threads this machine allows, so that a larger job can be refused before it starts.
#pragma once

#include <cstdint>
#include <string>

namespace amphi::detail {

struct SystemLimit {
  std::uint64_t most = ~std::uint64_t{0};
  std::string setting;  ///< What sets it, such as "kernel.pid_max is 32768".
};

/// The stacks of fibers or threads that one process can have.
const SystemLimit& stack_limit();
/// The threads and processes that this process and its children can have together, if nothing else runs.
SystemLimit thread_limit();

}  // namespace amphi::detail
