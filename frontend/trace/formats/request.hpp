// Which part of a run the command line asks a trace to hold.
#pragma once

#include <limits>
#include <string>
#include <vector>

namespace amphi::detail {

struct TraceRequest {
  bool has_end() const { return until < std::numeric_limits<double>::infinity(); }
  bool is_whole() const { return from == 0 && !has_end() && agents.empty(); }

  double from = 0;
  double until = std::numeric_limits<double>::infinity();
  std::vector<std::string> agents;  ///< Roles, role[rank] or hosts. If there are none, it asks for all agents.
};

}  // namespace amphi::detail
