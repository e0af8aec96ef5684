// Makes a write that fails an error that can be reported, where it would kill the process or go astray.
#pragma once

#include <array>

namespace amphi::detail {

/// While one lives, a write to a closed pipe or past the limit on a file's size only fails. A standard stream
/// that is closed keeps its descriptor, so that what is printed cannot land in the next file that is opened.
class OutputGuard {
 public:
  OutputGuard();
  OutputGuard(const OutputGuard&) = delete;
  OutputGuard& operator=(const OutputGuard&) = delete;
  ~OutputGuard();

  /// Whether any file has met that limit, including one that the program writes by itself.
  static bool has_met_size_limit();

 private:
  std::array<bool, 2> handles_{};  ///< For each of the two signals.
};

}  // namespace amphi::detail
