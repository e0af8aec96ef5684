// Reads a workflow in DAX, Pegasus's XML: <job id runtime> with <uses file link size>, and <child ref> with
// <parent ref>. Version 3 has no attribute for the runtime, which is a <profile> or <metadata> there, if
// anything.
#include <pugixml.hpp>

#include <set>

#include "common/words.hpp"
#include "workflow/draft.hpp"

namespace workflow {
namespace {

/// Whether the element is one of the schema's that say nothing of time, data or order.
bool is_irrelevant(const std::string& tag) {
  static const std::set<std::string> tags = {"argument", "executable", "file",          "filename",
                                             "invoke",   "metadata",   "profile",       "stderr",
                                             "stdin",    "stdout",     "transformation"};
  return tags.contains(tag);
}

class DaxReader {
 public:
  DaxReader(const std::string& text, Draft& draft) : draft_(draft) {
    for (auto end = text.find('\n'); end != std::string::npos; end = text.find('\n', end + 1))
      line_ends_.push_back(static_cast<std::ptrdiff_t>(end));
    const auto parsed =
        document_.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!parsed)
      draft.fail(line_at(parsed.offset), "is not well-formed XML: " + apps::lower(parsed.description()));
  }

  void read() {
    const pugi::xml_node root = document_.document_element();
    if (tag_of(root) != "adag") draft_.fail(line_of(root), "a DAX file starts with <adag>");
    is_version_3_ = find(root, "version").value_or("").starts_with('3');
    note_numbers(root);
    for (const pugi::xml_node element : root) {
      const std::string tag = tag_of(element);
      if (tag == "dax" || tag == "dag") draft_.fail(line_of(element), "nested workflows are not supported");
      if (tag == "job") {
        read_job(element);
      } else if (tag != "child") {
        skip(element);
      }
    }
    for (const pugi::xml_node element : root) {
      if (tag_of(element) == "child") read_child(element);
    }
    for (pugi::xml_node after = root.next_sibling(); !after.empty(); after = after.next_sibling()) skip(after);
  }

 private:
  /// A number as the file has it.
  struct Numeral {
    std::string text;
    int line;
  };

  void note_numbers(pugi::xml_node root) {
    const auto note = [&](const std::optional<Numeral>& numeral) {
      if (numeral) draft_.note_number(numeral->text, numeral->line);
    };
    for (const pugi::xml_node job : root) {
      if (tag_of(job) != "job") continue;
      note(runtime_of(job));
      for (const pugi::xml_node uses : job) {
        if (tag_of(uses) == "uses") note(size_of(uses));
      }
    }
  }

  void read_job(pugi::xml_node job) {
    const std::string name = require(job, "id");
    const std::optional<double> seconds = amount(runtime_of(job), "the runtime");
    if (!seconds && !is_version_3_) fail_for_lack_of(job, "runtime");
    if (!seconds) draft_.warn(line_of(job), "a task without a runtime takes no time", in_quotes(name));
    const TaskId task = draft_.add_task({name, seconds.value_or(0) * reference_flops_per_second}, line_of(job));
    for (const pugi::xml_node element : job) {
      if (tag_of(element) == "uses") {
        read_uses(element, task);
      } else {
        skip(element);
      }
    }
  }

  void read_uses(pugi::xml_node uses, TaskId task) {
    const std::optional<std::string> name = find(uses, "name");  // From version 3 on.
    const std::string file = name ? *name : require(uses, "file");
    if (is_version_3_ && !find(uses, "link")) {
      draft_.warn(line_of(uses), "a file without a link is skipped", in_quotes(file));
      return;
    }
    const std::string link = apps::lower(require(uses, "link"));
    const std::optional<double> bytes = amount(size_of(uses), "the size");
    if (link != "input" && link != "output" && link != "inout" && link != "none" && link != "checkpoint")
      draft_.fail(line_of(uses), fmt::format("the link is {}, not input, output or inout", in_quotes(link)));
    if (link == "input" || link == "inout") draft_.add_input(task, file);
    if (link == "output" || link == "inout") {
      if (!bytes) draft_.warn(line_of(uses), "an output without a size is taken as empty", in_quotes(file));
      draft_.add_output(task, file, bytes.value_or(0));
    }
  }

  void read_child(pugi::xml_node child) {
    const TaskId task = draft_.id_of(require(child, "ref"), line_of(child));
    for (const pugi::xml_node parent : child) {
      if (tag_of(parent) == "parent") {
        draft_.add_edge(draft_.id_of(require(parent, "ref"), line_of(parent)), task, 0);
      } else {
        skip(parent);
      }
    }
  }

  void skip(pugi::xml_node node) {
    if (node.type() == pugi::node_element && !is_irrelevant(tag_of(node)))
      draft_.warn(line_of(node), "an unexpected element is skipped", fmt::format("<{}>", excerpt(node.name())));
  }

  std::optional<Numeral> runtime_of(pugi::xml_node job) const {
    return numeral(job, {"runtime", "job.runtime", "time"});
  }
  std::optional<Numeral> size_of(pugi::xml_node uses) const { return numeral(uses, {"size"}); }

  /// The attribute that has the first of these names, or else a <profile> or <metadata> with any as its key.
  std::optional<Numeral> numeral(pugi::xml_node element, std::initializer_list<std::string_view> names) const {
    if (std::optional<std::string> text = find(element, *names.begin()))
      return Numeral{std::move(*text), line_of(element)};
    for (const std::string_view key : names) {
      for (const pugi::xml_node detail : element) {
        const std::string tag = tag_of(detail);
        if ((tag == "profile" || tag == "metadata") && apps::lower(find(detail, "key").value_or("")) == key)
          return Numeral{text_in(detail), line_of(detail)};
      }
    }
    return std::nullopt;
  }

  std::optional<double> amount(const std::optional<Numeral>& numeral, std::string_view what) {
    if (!numeral) return std::nullopt;
    return draft_.at_least_zero(draft_.number(numeral->text, what, numeral->line), numeral->line);
  }

  /// A comment may cut it into parts.
  static std::string text_in(pugi::xml_node element) {
    std::string text;
    for (const pugi::xml_node part : element) text += part.value();
    return std::string(apps::trim(text));
  }

  /// Without a namespace prefix.
  static std::string tag_of(pugi::xml_node element) {
    const std::string name = element.name();
    return apps::lower(name.substr(name.find(':') + 1));
  }

  std::optional<std::string> find(pugi::xml_node element, std::string_view name) const {
    std::optional<std::string> value;
    for (const pugi::xml_attribute attribute : element.attributes()) {
      if (apps::lower(attribute.name()) != name) continue;
      if (value) draft_.fail(line_of(element), fmt::format("the attribute {} is there twice", name));
      value = apps::trim(attribute.value());
    }
    return value;
  }

  std::string require(pugi::xml_node element, std::string_view name) const {
    std::optional<std::string> value = find(element, name);
    if (!value) fail_for_lack_of(element, name);
    return std::move(*value);
  }

  [[noreturn]] void fail_for_lack_of(pugi::xml_node element, std::string_view name) const {
    draft_.fail(line_of(element), fmt::format("<{}> needs the attribute {}", tag_of(element), name));
  }

  int line_of(pugi::xml_node element) const { return line_at(element.offset_debug()); }
  int line_at(std::ptrdiff_t offset) const {
    return 1 + static_cast<int>(std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin());
  }

  Draft& draft_;
  std::vector<std::ptrdiff_t> line_ends_;
  pugi::xml_document document_;
  bool is_version_3_ = false;
};

}  // namespace

void read_dax(const std::string& text, Draft& draft) { DaxReader(text, draft).read(); }

}  // namespace workflow
