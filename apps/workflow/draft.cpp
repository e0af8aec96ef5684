// Recognises a workflow file's format, turns its files into edges and sorts its tasks, refusing cycles.
#include "workflow/draft.hpp"

#include <cmath>

#include "common/words.hpp"
#include "workflow/limits.hpp"

namespace workflow {
namespace {

std::string_view after_comments(std::string_view text) {
  for (text = apps::trim(text); text.starts_with("//") || text.starts_with("/*"); text = apps::trim(text)) {
    const std::string_view end = text[1] == '/' ? "\n" : "*/";
    text.remove_prefix(std::min(text.find(end, 2), text.size() - end.size()) + end.size());
  }
  return text;
}

void read_any_format(const std::string& text, Draft& draft) {
  const std::string_view start = after_comments(text);
  if (start.starts_with('<')) {
    read_dax(text, draft);
  } else if (start.starts_with('{') || start.starts_with('[')) {
    read_wfformat(text, draft);
  } else {
    read_dot(text, draft);
  }
}

}  // namespace

Workflow read_workflow(const std::string& path, const Warn& warn) {
  Draft draft(path);
  read_any_format(amphi::read_text(path), draft);
  return draft.finish(warn);
}

TaskId Draft::add_task(Task task, int line) {
  const auto id = static_cast<TaskId>(tasks_.size());
  if (task.name.size() > limits::max_word_bytes)
    fail(line, fmt::format("the name {} is over the limit of {} bytes", in_quotes(task.name),
                           limits::max_word_bytes));
  if (!ids_.emplace(task.name, id).second)
    fail(line, fmt::format("task {} is there twice", in_quotes(task.name)));
  tasks_.push_back(std::move(task));
  lines_.push_back(line);
  return id;
}

TaskId Draft::id_of(const std::string& name, int line) const {
  const auto found = ids_.find(name);
  if (found == ids_.end()) fail(line, "there is no task " + in_quotes(name));
  return found->second;
}

void Draft::add_edge(TaskId parent, TaskId child, double bytes) {
  tasks_[child].parents.push_back({parent, bytes});
}

Workflow Draft::finish(const Warn& warn) {
  if (tasks_.empty()) fail(0, "there is no task");
  merge_edges();
  link_files(Files::Kind::of_one_writer);
  link_files(Files::Kind::of_several_writers);
  const std::vector<TaskId> order = in_precedence_order();
  for (const auto& [cause, first] : warnings_) {
    const std::string more = first.count > 1 ? fmt::format(", and {} more", first.count - 1) : "";
    warn(amphi::InputError(path_, first.line, fmt::format("{}: {}{}", cause, first.example, more)).what());
  }

  std::vector<TaskId> new_id(tasks_.size());
  for (TaskId id = 0; id < std::ssize(order); ++id) new_id[order[id]] = id;
  Workflow sorted;
  sorted.reserve(tasks_.size());
  for (const TaskId id : order) {
    Task& task = sorted.emplace_back(std::move(tasks_[id]));
    for (std::vector<Edge>* const edges : {&task.parents, &task.children}) {
      for (Edge& edge : *edges) edge.task = new_id[edge.task];
      std::ranges::sort(*edges, {}, &Edge::task);
    }
  }
  return sorted;
}

void Draft::warn(int line, const std::string& cause, const std::string& example) {
  ++warnings_.try_emplace(cause, Warning{line, example, 0}).first->second.count;
}

void Draft::check_edges(double edges, int line) const {
  if (edges > limits::max_edges)
    fail(line, fmt::format("the workflow is over the limit of {} edges", limits::max_edges));
}

double Draft::number(std::string_view text, std::string_view what, int line) const {
  const double number = numbers_.read(text, line, what);
  if (std::abs(number) > limits::max_amount)
    fail(line, fmt::format("{} {} is over the limit of {}", what, number, limits::max_amount));
  return number;
}

double Draft::at_least_zero(double amount, int line) {
  if (amount < 0) warn(line, "a negative runtime or size is taken as 0", fmt::format("{}", amount));
  return std::max(0.0, amount);
}

/// Makes one edge of those that join the same two tasks, and gives each task its children.
void Draft::merge_edges() {
  for (Task& task : tasks_) task.children.clear();
  double edges = 0;
  std::vector<Edge> merged;
  for (TaskId id = 0; id < std::ssize(tasks_); ++id) {
    std::vector<Edge>& parents = tasks_[id].parents;
    std::ranges::sort(parents, {}, [](const Edge& edge) { return std::pair(edge.task, edge.bytes); });
    merged.clear();
    for (const Edge& edge : parents) {
      if (merged.empty() || merged.back().task != edge.task) merged.push_back({edge.task, 0});
      merged.back().bytes += edge.bytes;
    }
    parents = merged;
    for (const auto& [parent, bytes] : parents) tasks_[parent].children.push_back({id, bytes});
    edges += static_cast<double>(parents.size());
    check_edges(edges, lines_[id]);
  }
}

/// The edges are counted before any is made, so that a refusal costs little.
void Draft::link_files(Files::Kind kind) {
  double edges = 0;
  files_.visit_inputs(kind, tasks_, [&](TaskId reader, std::span<const Edge> writers) {
    edges += static_cast<double>(writers.size());
    check_edges(edges, lines_[reader]);
  });
  if (edges == 0) return;
  std::vector<std::pair<TaskId, Edge>> links;
  files_.visit_inputs(kind, tasks_, [&](TaskId reader, std::span<const Edge> writers) {
    for (const Edge& writer : writers) {
      if (writer.task != reader) links.emplace_back(reader, writer);
    }
  });
  for (const auto& [reader, writer] : links) tasks_[reader].parents.push_back(writer);
  merge_edges();
}

std::vector<TaskId> Draft::in_precedence_order() const {
  std::vector<TaskId> order;
  std::vector<std::size_t> parents_left;
  for (const Task& task : tasks_) {
    if (task.parents.empty()) order.push_back(static_cast<TaskId>(parents_left.size()));
    parents_left.push_back(task.parents.size());
  }
  for (std::size_t next = 0; next < order.size(); ++next) {
    for (const auto& [child, bytes] : tasks_[order[next]].children) {
      if (--parents_left[child] == 0) order.push_back(child);
    }
  }
  if (order.size() < tasks_.size()) fail_at_cycle(parents_left);
  return order;
}

/// Every task that is stuck has a parent that is, so walking up from one must come round.
void Draft::fail_at_cycle(const std::vector<std::size_t>& parents_left) const {
  const auto stuck_parent_of = [&](TaskId id) {
    const auto is_stuck = [&](const auto& parent) { return parents_left[parent.task] > 0; };
    return std::ranges::find_if(tasks_[id].parents, is_stuck)->task;
  };
  TaskId start = 0;
  while (parents_left[start] == 0) ++start;
  for (std::vector<bool> seen(tasks_.size()); !seen[start]; start = stuck_parent_of(start)) seen[start] = true;

  std::vector<TaskId> cycle;
  for (TaskId id = stuck_parent_of(start); id != start; id = stuck_parent_of(id)) cycle.push_back(id);
  cycle.push_back(start);
  constexpr std::size_t max_bytes = 100;
  std::string names;
  for (; !cycle.empty() && names.size() < max_bytes; cycle.pop_back())
    names += excerpt(tasks_[cycle.back()].name) + " -> ";
  if (!cycle.empty()) names += fmt::format("({} more) -> ", cycle.size());
  fail(lines_[start], fmt::format("these tasks form a cycle: {}{}", names, excerpt(tasks_[start].name)));
}

}  // namespace workflow
