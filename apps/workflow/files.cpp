// Chooses among the writers of a file, in time that does not grow with their number if all tasks share it.
#include "workflow/files.hpp"

#include <algorithm>

namespace workflow {
namespace {

/// The writers that are among `tasks`. It goes through the shorter list, and searches the other.
std::vector<Edge> writers_among(std::span<const Edge> writers, std::span<const Edge> tasks) {
  std::vector<Edge> found;
  for (const Edge& edge : writers.size() < tasks.size() ? writers : tasks) {
    const auto writer = std::ranges::equal_range(writers, edge.task, {}, &Edge::task);
    if (!writer.empty() && std::ranges::binary_search(tasks, edge.task, {}, &Edge::task))
      found.push_back(writer.front());
  }
  return found;
}

}  // namespace

void Files::add_output(TaskId task, const std::string& file, double bytes) {
  std::pmr::vector<Edge>& writers = writers_[file];
  if (!writers.empty() && writers.back().task == task) writers.pop_back();
  writers.push_back({task, bytes});
}

void Files::add_input(TaskId task, const std::string& file) {
  inputs_.push_back({task, &*writers_.try_emplace(file).first});
}

/// Where several tasks write files of one name, a reader means those of its parents, if any are among them. The
/// first of a line of tasks that each update the file finds it in place.
void Files::visit_inputs(Kind kind, const std::vector<Task>& tasks,
                         const std::function<void(TaskId, std::span<const Edge>)>& visit) {
  const auto key_of = [](const Input& input) { return std::pair(input.reader, input.file); };
  if (!std::ranges::is_sorted(inputs_, {}, key_of)) std::ranges::sort(inputs_, {}, key_of);
  inputs_.erase(std::ranges::unique(inputs_, {}, key_of).begin(), inputs_.end());

  for (const auto& [reader, file] : inputs_) {
    const std::span<const Edge> writers = file->second;
    if ((writers.size() > 1) != (kind == Kind::of_several_writers)) continue;
    const std::vector<Edge> parents = writers_among(writers, tasks[reader].parents);
    if (!parents.empty()) {
      visit(reader, parents);
    } else if (!std::ranges::binary_search(writers, reader, {}, &Edge::task) ||
               writers_among(writers, tasks[reader].children).empty()) {
      visit(reader, writers);
    }
  }
}

}  // namespace workflow
