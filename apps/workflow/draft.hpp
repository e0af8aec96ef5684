// What the readers of all workflow formats fill in, before it is checked and becomes a Workflow.
#pragma once

#include <amphi/text_file.hpp>

#include <map>
#include <unordered_map>

#include "workflow/excerpt.hpp"
#include "workflow/files.hpp"

namespace workflow {

/// Formats that give a running time mean it on a host of this speed.
constexpr double reference_flops_per_second = 1e9;

/// A workflow as a reader finds it: in any order, and perhaps wrong. A line of 0 is an unknown one.
class Draft {
 public:
  explicit Draft(std::string path) : path_(std::move(path)), numbers_(path_) {}

  TaskId add_task(Task task, int line);
  TaskId id_of(const std::string& name, int line) const;
  void add_edge(TaskId parent, TaskId child, double bytes);
  /// Files make edges, from the tasks that write them to those that read them.
  void add_output(TaskId task, const std::string& file, double bytes) { files_.add_output(task, file, bytes); }
  void add_input(TaskId task, const std::string& file) { files_.add_input(task, file); }

  Workflow finish(const Warn& warn);

  [[noreturn]] void fail(int line, const std::string& cause) const {
    throw amphi::InputError(path_, line, cause);
  }
  /// Each cause is told once, with its first example and a count.
  void warn(int line, const std::string& cause, const std::string& example);
  /// Fails if a workflow of this many edges is past the limit.
  void check_edges(double edges, int line) const;
  /// All of a file's numbers are noted before any is read, since together they show its decimal mark.
  void note_number(std::string_view text, int line) { numbers_.note(text, line); }
  /// `text` as a number of either sign, and of a size that sums can bear.
  double number(std::string_view text, std::string_view what, int line) const;
  /// Generators that draw from a normal distribution write negative times and sizes.
  double at_least_zero(double amount, int line);

 private:
  struct Warning {
    int line;
    std::string example;
    std::size_t count;
  };

  void merge_edges();
  void link_files(Files::Kind kind);
  std::vector<TaskId> in_precedence_order() const;
  [[noreturn]] void fail_at_cycle(const std::vector<std::size_t>& parents_left) const;

  std::string path_;
  amphi::NumberReader numbers_;
  std::vector<Task> tasks_;
  std::vector<int> lines_;
  /// For the tables of names. Freed one by one, their entries would scatter all later data over the heap.
  std::pmr::monotonic_buffer_resource memory_;
  std::pmr::unordered_map<std::string, TaskId> ids_{&memory_};
  Files files_{&memory_};
  std::map<std::string, Warning> warnings_;  ///< By cause.
};

// One for each format.
void read_dax(const std::string& text, Draft& draft);
void read_dot(const std::string& text, Draft& draft);
void read_wfformat(const std::string& text, Draft& draft);

}  // namespace workflow
