// A workflow is a graph of tasks, with data passing along its edges.
#pragma once

#include <amphi/amphi.hpp>

#include <functional>
#include <map>

namespace workflow {

/// A task's place in its Workflow.
using TaskId = int;

struct Task {
  std::string name;
  double flops = 0;
  int hosts = 1;        ///< How many share the flops. They start and end together.
  double exchange = 0;  ///< The bytes that each of those hosts sends to each other.
  /// With the bytes that pass along each edge.
  std::map<TaskId, double> parents;
  std::map<TaskId, double> children;
};

/// Every task comes after its parents.
using Workflow = std::vector<Task>;

/// Is told of what a reader skipped or replaced.
using Warn = std::function<void(const std::string&)>;

/// Reads DAX, DOT or WfFormat, whichever the contents are. Throws InputError.
Workflow read_workflow(const std::string& path, const Warn& warn);

}  // namespace workflow
