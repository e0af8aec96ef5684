// Reads a workflow in WfFormat, WfCommons's JSON. Up to version 1.4, one list holds each task with its runtime
// and its files. Version 1.5 has the graph under workflow.specification, and the times under
// workflow.execution.
#include <array>

#include "common/words.hpp"
#include "workflow/json.hpp"

namespace workflow {
namespace {

using Value = JsonDocument::Value;
using Kind = JsonDocument::Kind;

constexpr auto keys =
    std::to_array<std::string_view>({"children", "execution", "files", "id", "inputFiles", "jobs", "link",
                                     "name", "outputFiles", "parents", "path", "runtime", "runtimeInSeconds",
                                     "size", "sizeInBytes", "specification", "tasks", "wms", "workflow"});

/// What all versions have in common.
class Fields {
 public:
  Fields(const std::string& text, Draft& draft) : json_(text, keys, draft), draft_(draft) {
    for (const std::string_view key : {"runtime", "runtimeInSeconds", "size", "sizeInBytes"}) {
      for (const Value value : json_.find_all(key)) {
        if (json_.kind(value) == Kind::string) draft.note_number(json_.text(value), line(value));
      }
    }
  }

  int line(Value value) const { return json_.line(value); }
  std::optional<Value> find(Value object, std::string_view key) const { return json_.find(object, key); }

  Value require(Value object, std::string_view key, std::string_view owner) const {
    const std::optional<Value> value = find(object, key);
    if (!value) draft_.fail(line(object), fmt::format("{} needs \"{}\"", owner, key));
    return *value;
  }

  /// Empty if it is not there.
  std::vector<Value> list(Value object, std::string_view key) const {
    const std::optional<Value> value = find(object, key);
    if (!value) return {};
    if (json_.kind(*value) != Kind::list) draft_.fail(line(*value), fmt::format("\"{}\" must be a list", key));
    return json_.items(*value);
  }

  std::string text(Value value) const {
    if (json_.kind(value) != Kind::string && json_.kind(value) != Kind::number)
      draft_.fail(line(value), "a list, an object or null stands where a name or number should");
    return std::string(apps::trim(json_.text(value)));
  }

  std::string text(Value object, std::string_view key, std::string_view owner) const {
    return text(require(object, key, owner));
  }

  /// JSON's own numbers have a decimal point, whatever those in its strings have.
  double amount(Value value, std::string_view what) const {
    const std::optional<double> plain =
        json_.kind(value) == Kind::number ? apps::to_number(json_.text(value)) : std::nullopt;
    return draft_.at_least_zero(plain ? *plain : draft_.number(text(value), what, line(value)), line(value));
  }

  /// The schemas from 1.3 on let a task go without a runtime.
  TaskId add_task(Value task, const std::string& name, std::optional<Value> runtime) const {
    if (!runtime) draft_.warn(line(task), "a task without a runtime takes no time", in_quotes(name));
    return draft_.add_task({name, runtime ? amount(*runtime, "the runtime") * reference_flops_per_second : 0},
                           line(task));
  }

 private:
  JsonDocument json_;
  Draft& draft_;
};

/// Versions 1.0 to 1.4. The list is "jobs" up to 1.2, and "tasks" from 1.3 on.
class TaskListReader {
 public:
  TaskListReader(const Fields& fields, Draft& draft) : fields_(fields), draft_(draft) {
    const std::optional<Value> system = fields.find(JsonDocument::root, "wms");
    const std::optional<Value> name = system ? fields.find(*system, "name") : std::nullopt;
    is_from_nextflow_ = name && apps::lower(fields.text(*name)) == "nextflow";
  }

  void read(Value workflow) {
    const bool has_jobs = fields_.find(workflow, "jobs").has_value();
    if (has_jobs == fields_.find(workflow, "tasks").has_value())
      draft_.fail(fields_.line(workflow), R"(a workflow needs one of "specification", "tasks" and "jobs")");
    const std::vector<Value> tasks = fields_.list(workflow, has_jobs ? "jobs" : "tasks");
    for (TaskId id = 0; id < std::ssize(tasks); ++id) {
      note(by_name_, fields_.text(tasks[id], "name", "each task"), id);
      if (const std::optional<Value> label = fields_.find(tasks[id], "id"))
        note(by_id_, fields_.text(*label), id);
    }
    for (const Value task : tasks) {
      std::optional<Value> runtime = fields_.find(task, "runtimeInSeconds");
      if (!runtime)
        runtime = has_jobs ? fields_.require(task, "runtime", "each job") : fields_.find(task, "runtime");
      const TaskId id = fields_.add_task(task, unique_name_of(task), runtime);
      for (const Value file : fields_.list(task, "files")) read_file(file, id);
    }
    for (TaskId id = 0; id < std::ssize(tasks); ++id) {
      for (const TaskId parent : tasks_in(tasks[id], "parents")) draft_.add_edge(parent, id, 0);
      for (const TaskId child : tasks_in(tasks[id], "children")) draft_.add_edge(id, child, 0);
    }
  }

 private:
  using Index = std::unordered_map<std::string, TaskId>;
  static constexpr TaskId several = -1;

  static void note(Index& index, std::string key, TaskId id) {
    if (const auto [entry, is_new] = index.emplace(std::move(key), id); !is_new) entry->second = several;
  }

  /// Tasks that share a name get their ids behind it, as WfCommons's own conversion to 1.5 does.
  std::string unique_name_of(Value task) const {
    const std::string name = fields_.text(task, "name", "each task");
    const std::optional<Value> id = fields_.find(task, "id");
    return id && by_name_.at(name) == several ? name + "_" + fields_.text(*id) : name;
  }

  /// The schemas before 1.4 say that "size" is in kB. The published instances hold bytes there all the same,
  /// and kept their numbers when it became "sizeInBytes".
  void read_file(Value file, TaskId task) {
    const std::optional<Value> folder = fields_.find(file, "path");
    const std::string name = (folder ? fields_.text(*folder) : "") + fields_.text(file, "name", "each file");
    const std::string link = apps::lower(fields_.text(file, "link", "each file"));
    const std::string_view size =
        fields_.find(file, "size") && !fields_.find(file, "sizeInBytes") ? "size" : "sizeInBytes";
    if (link == "input") {
      draft_.add_input(task, name);
    } else if (link == "output") {
      draft_.add_output(task, name, fields_.amount(fields_.require(file, size, "each output"), "the size"));
    } else {
      draft_.fail(fields_.line(file), fmt::format("the link is {}, not input or output", in_quotes(link)));
    }
  }

  /// Nextflow lists processes, of which some ran as several tasks and some not at all. Its files give the
  /// order.
  std::vector<TaskId> tasks_in(Value task, std::string_view key) {
    std::vector<TaskId> found;
    for (const Value reference : fields_.list(task, key)) {
      const std::string name = fields_.text(reference);
      const Index& index = by_name_.contains(name) ? by_name_ : by_id_;
      const auto entry = index.find(name);
      const int line = fields_.line(reference);
      if (entry != index.end() && entry->second != several) {
        found.push_back(entry->second);
      } else if (is_from_nextflow_) {
        draft_.warn(line, "a parent or child that is not exactly one task is skipped", in_quotes(name));
      } else {
        draft_.fail(
            line, (entry == index.end() ? "there is no task " : "several tasks are called ") + in_quotes(name));
      }
    }
    return found;
  }

  const Fields& fields_;
  Draft& draft_;
  bool is_from_nextflow_;
  Index by_name_;
  Index by_id_;
};

/// Version 1.5.
class SpecificationReader {
 public:
  SpecificationReader(const Fields& fields, Draft& draft) : fields_(fields), draft_(draft) {}

  void read(Value specification, std::optional<Value> execution) {
    const std::vector<Value> tasks = fields_.list(specification, "tasks");
    add_tasks(tasks, execution);
    const Amounts sizes = amounts_of(fields_.list(specification, "files"), "sizeInBytes");
    for (TaskId id = 0; id < std::ssize(tasks); ++id) {
      for (const Value parent : fields_.list(tasks[id], "parents")) draft_.add_edge(task_named(parent), id, 0);
      for (const Value child : fields_.list(tasks[id], "children")) draft_.add_edge(id, task_named(child), 0);
      for (const Value file : fields_.list(tasks[id], "inputFiles")) draft_.add_input(id, fields_.text(file));
      for (const Value file : fields_.list(tasks[id], "outputFiles")) {
        const std::string name = fields_.text(file);
        const auto size = sizes.find(name);
        if (size == sizes.end())
          draft_.fail(fields_.line(file), fmt::format("file {} is not under \"files\"", in_quotes(name)));
        draft_.add_output(id, name, fields_.amount(size->second, "the size"));
      }
    }
  }

 private:
  /// By id.
  using Amounts = std::unordered_map<std::string, Value>;

  void add_tasks(const std::vector<Value>& tasks, std::optional<Value> execution) {
    const std::vector<Value> executed = execution ? fields_.list(*execution, "tasks") : std::vector<Value>();
    Amounts runtimes = amounts_of(executed, "runtimeInSeconds");
    for (const Value task : tasks) {
      const std::string name = id_of(task);
      const auto runtime = runtimes.extract(name);
      fields_.add_task(task, name, runtime ? std::optional(runtime.mapped()) : std::nullopt);
      if (execution && !runtime)
        draft_.fail(fields_.line(task), fmt::format("task {} is not under \"execution\"", in_quotes(name)));
    }
    for (const Value task : executed) {
      if (runtimes.contains(id_of(task)))
        draft_.warn(fields_.line(task), "a task that is only under \"execution\" is skipped",
                    in_quotes(id_of(task)));
    }
  }

  Amounts amounts_of(const std::vector<Value>& items, std::string_view key) {
    Amounts amounts;
    for (const Value item : items) {
      const Value amount = fields_.require(item, key, "each entry of this list");
      const auto [entry, is_new] = amounts.emplace(id_of(item), amount);
      if (!is_new && fields_.text(std::exchange(entry->second, amount)) != fields_.text(amount))
        draft_.warn(fields_.line(item), "of two entries with one id, the first is skipped",
                    in_quotes(entry->first));
    }
    return amounts;
  }

  std::string id_of(Value item) const { return fields_.text(item, "id", "each task and file"); }
  TaskId task_named(Value name) const { return draft_.id_of(fields_.text(name), fields_.line(name)); }

  const Fields& fields_;
  Draft& draft_;
};

}  // namespace

void read_wfformat(const std::string& text, Draft& draft) {
  const Fields fields(text, draft);
  const Value workflow = fields.require(JsonDocument::root, "workflow", "the file");
  if (const std::optional<Value> specification = fields.find(workflow, "specification")) {
    SpecificationReader(fields, draft).read(*specification, fields.find(workflow, "execution"));
  } else {
    TaskListReader(fields, draft).read(workflow);
  }
}

}  // namespace workflow
