// Which tasks write and read each of a workflow's files, and so whose data each reader needs.
#pragma once

#include <memory_resource>
#include <unordered_map>

#include "workflow/workflow.hpp"

namespace workflow {

class Files {
 public:
  /// Files of one writer are linked first, since the parents that they give help to choose among several.
  enum class Kind : std::uint8_t { of_one_writer, of_several_writers };

  explicit Files(std::pmr::memory_resource* memory) : writers_(memory) {}

  /// Tasks must add their outputs in order of TaskId.
  void add_output(TaskId task, const std::string& file, double bytes);
  void add_input(TaskId task, const std::string& file);

  /// Calls `visit(reader, writers)` for each file of this kind that a task reads, and perhaps also writes.
  void visit_inputs(Kind kind, const std::vector<Task>& tasks,
                    const std::function<void(TaskId, std::span<const Edge>)>& visit);

 private:
  using Writers = std::pmr::unordered_map<std::string, std::pmr::vector<Edge>>;
  struct Input {
    TaskId reader;
    const Writers::value_type* file;
  };

  Writers writers_;  ///< By file.
  std::vector<Input> inputs_;
};

}  // namespace workflow
