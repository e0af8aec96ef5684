// Reads a workflow in Graphviz's language. A node's `size` is in flops and an edge's in bytes; a node may have
// `hosts` and `exchange`.
#include <graphviz/cgraph.h>

#include <charconv>
#include <cmath>
#include <cstdlib>
#include <memory>

#include "common/words.hpp"
#include "workflow/dot_text.hpp"

namespace workflow {
namespace {

using Graph = std::unique_ptr<Agraph_t, int (*)(Agraph_t*)>;

/// An older Graphviz counts on from the last file that it read. A newer one starts afresh, and lacks the call.
void count_lines_from([[maybe_unused]] auto first) {
  if constexpr (requires { agreadline(first); }) agreadline(first);
}

Graph parse_dot(const std::string& text, const Draft& draft) {
  agseterr(AGMAX);  // Errors are kept for aglasterr, and not printed.
  agreseterrors();
  count_lines_from(1);
  Graph graph(agmemread(text.c_str()), agclose);
  if (!graph || agerrors() > 0) {
    const std::unique_ptr<char, void (*)(void*)> error(aglasterr(), std::free);
    const std::string_view cause = error ? apps::trim(error.get()) : "there is no graph";
    const std::size_t at = cause.find("line ");
    int line = 0;
    if (at != std::string_view::npos) std::from_chars(cause.data() + at + 5, cause.data() + cause.size(), line);
    if (cause.find("memory exhausted") < at)  // The parser's stack has a fixed size.
      draft.fail(line, "a statement is over the limit of 2000 arrows or nested subgraphs; write it as several");
    draft.fail(line, "is not DAX, WfFormat or DOT: " + excerpt(cause, 120));
  }
  if (agisdirected(graph.get()) == 0) draft.fail(0, "a workflow is a digraph, not a graph");
  return graph;
}

/// An attribute of nodes or of edges, in each letter case that the file uses.
struct Attribute {
  Attribute(Agraph_t* graph, int kind, std::string_view lower_case_name) : name(lower_case_name) {
    for (Agsym_t* key = agnxtattr(graph, kind, nullptr); key != nullptr; key = agnxtattr(graph, kind, key)) {
      if (apps::lower(key->name) == name) keys.push_back(key);
    }
  }

  /// Empty if the node or edge does not have it.
  std::string_view of(void* object) const {
    for (Agsym_t* const key : keys) {
      if (const std::string_view value = agxget(object, key); !value.empty()) return value;
    }
    return {};
  }

  std::string_view name;
  std::vector<Agsym_t*> keys;
};

class DotReader {
 public:
  DotReader(const std::string& text, Draft& draft)
      : text_(prepare_dot(text, draft)), draft_(draft), graph_(parse_dot(text_, draft)) {}

  void read() {
    note_numbers();
    Agraph_t* const graph = graph_.get();
    std::vector<TaskId> ids;  // By the sequence number of the node.
    for (Agnode_t* node = agfstnode(graph); node != nullptr; node = agnxtnode(graph, node)) {
      if (flops_.keys.empty())
        draft_.warn(0, "no task has a size, so none takes time", in_quotes(agnameof(node)));
      const Task task{agnameof(node), amount(node, flops_), hosts_of(node), amount(node, exchange_)};
      ids.resize(AGSEQ(node) + 1);
      ids.back() = draft_.add_task(task, 0);
    }
    for (Agnode_t* node = agfstnode(graph); node != nullptr; node = agnxtnode(graph, node)) {
      for (Agedge_t* edge = agfstout(graph, node); edge != nullptr; edge = agnxtout(graph, edge))
        draft_.add_edge(ids[AGSEQ(node)], ids[AGSEQ(aghead(edge))], amount(edge, bytes_));
    }
  }

 private:
  void note_numbers() {
    visit_attributes(text_, [this](std::string_view name, std::string_view value, int line) {
      const std::string key = apps::lower(std::string(name));
      if (key == flops_.name || key == hosts_.name || key == exchange_.name) draft_.note_number(value, line);
    });
  }

  int hosts_of(Agnode_t* node) const {
    constexpr double max_hosts = 1e6;
    const double hosts = hosts_.of(node).empty() ? 1 : amount(node, hosts_);
    if (hosts < 1 || hosts > max_hosts || hosts != std::floor(hosts))
      fail(node, hosts_, fmt::format("a whole number from 1 to {}", max_hosts));
    return static_cast<int>(hosts);
  }

  double amount(void* object, const Attribute& attribute) const {
    if (attribute.of(object).empty()) return 0;
    const double number = number_of(object, attribute);
    // SimGrid's files write -1 for an edge without data.
    if (number == -1 && &attribute == &bytes_) return 0;
    if (number < 0) fail(object, attribute, "a number from 0");
    return number;
  }

  /// The line takes a search, so it is only found for an error.
  double number_of(void* object, const Attribute& attribute) const {
    try {
      return draft_.number(attribute.of(object), attribute.name, 0);
    } catch (const amphi::InputError&) {
      return draft_.number(attribute.of(object), describe(object, attribute), line_of(object, attribute));
    }
  }

  /// The first on which the attribute is given the value that it has here.
  int line_of(void* object, const Attribute& attribute) const {
    const std::string_view wanted = attribute.of(object);
    int first = 0;
    visit_attributes(text_, [&](std::string_view name, std::string_view value, int line) {
      if (first == 0 && value == wanted && apps::lower(std::string(name)) == attribute.name) first = line;
    });
    return first;
  }

  [[noreturn]] void fail(void* object, const Attribute& attribute, std::string_view expected) const {
    draft_.fail(line_of(object, attribute), fmt::format("{} {} is not {}", describe(object, attribute),
                                                        in_quotes(attribute.of(object)), expected));
  }

  static std::string describe(void* object, const Attribute& attribute) {
    if (AGTYPE(object) == AGNODE)
      return fmt::format("in task {}, {}", in_quotes(agnameof(object)), attribute.name);
    auto* const edge = static_cast<Agedge_t*>(object);
    return fmt::format("in {} -> {}, {}", in_quotes(agnameof(agtail(edge))), in_quotes(agnameof(aghead(edge))),
                       attribute.name);
  }

  std::string text_;
  Draft& draft_;
  Graph graph_;
  Attribute flops_{graph_.get(), AGNODE, "size"};
  Attribute hosts_{graph_.get(), AGNODE, "hosts"};
  Attribute exchange_{graph_.get(), AGNODE, "exchange"};
  Attribute bytes_{graph_.get(), AGEDGE, "size"};
};

}  // namespace

void read_dot(const std::string& text, Draft& draft) { DotReader(text, draft).read(); }

}  // namespace workflow
