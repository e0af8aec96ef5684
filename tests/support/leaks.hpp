// Tells LeakSanitizer of memory that a test loses on purpose.
#pragma once

#include "transport-sim/context/sanitizer.hpp"

#ifdef AMPHI_ADDRESS_SANITIZER
#include <sanitizer/lsan_interface.h>
#endif

namespace amphi::test {

/// For a test in which an agent is left where it stands, with whatever it holds.
struct [[maybe_unused]] ExpectedLeaks {
#ifdef AMPHI_ADDRESS_SANITIZER
  __lsan::ScopedDisabler disabler;
#endif
};

}  // namespace amphi::test
