// A workflow is a graph of tasks, with data passing along its edges.
#pragma once

#include <amphi/amphi.hpp>

#include <functional>
#include <span>
#include <vector>

namespace workflow {

/// A task's place in its Workflow.
using TaskId = int;

/// Leads to a parent or a child.
struct Edge {
  TaskId task;
  double bytes;
};

struct Task {
  std::string name;
  double flops = 0;
  int hosts = 1;        ///< How many share the flops. They start and end together.
  double exchange = 0;  ///< The bytes that each of those hosts sends to each other.
  /// Both are in order of TaskId, with one edge for each task.
  std::vector<Edge> parents;
  std::vector<Edge> children;
};

/// Every task comes after its parents.
using Workflow = std::vector<Task>;

/// Is told of what a reader skipped or replaced.
using Warn = std::function<void(const std::string&)>;

/// Reads DAX, DOT or WfFormat, whichever the contents are. Throws InputError.
Workflow read_workflow(const std::string& path, const Warn& warn);

}  // namespace workflow
