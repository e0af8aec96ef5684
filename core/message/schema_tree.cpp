// Parses the text of a schema, which may come from a stranger, and writes it again.
#include "core/message/schema_tree.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "core/support/limits.hpp"

namespace amphi::detail {
namespace {

using Kind = SchemaNode::Kind;

constexpr int no_list = -1;
constexpr int any_number = -2;
constexpr std::size_t max_fields = 64;

struct Word {
  std::string_view letters;
  Kind kind;
  int parts;
};

constexpr auto words = std::to_array<Word>({
    {"bool", Kind::boolean, no_list},
    {"char", Kind::character, no_list},
    {"i", Kind::signed_integer, no_list},
    {"u", Kind::unsigned_integer, no_list},
    {"f", Kind::floating, no_list},
    {"str", Kind::string, no_list},
    {"address", Kind::address, no_list},
    {"ballast", Kind::ballast, no_list},
    {"none", Kind::none, no_list},
    {"bits", Kind::bits, no_list},
    {"seq", Kind::sequence, 1},
    {"array", Kind::array, 1},
    {"optional", Kind::optional, 1},
    {"pointer", Kind::pointer, 1},
    {"shared", Kind::shared, 1},
    {"variant", Kind::variant, any_number},
    {"tuple", Kind::tuple, any_number},
    {"duration", Kind::duration, 1},
    {"time", Kind::time, 1},
    {"complex", Kind::complex, 1},
    {"opaque", Kind::opaque, 0},
});

void require(bool holds) {
  if (!holds) throw Undecodable("its schema is malformed");
}

class Parser {
 public:
  /// `own` is null unless the text is that of a type of this program.
  Parser(std::string_view text, const Schema* own, std::deque<SchemaNode>& nodes)
      : rest_(text), own_(own), nodes_(nodes) {}

  void parse() {
    read_type(0);
    require(rest_.empty());
  }

 private:
  const SchemaNode* read_type(int depth) {
    require(own_ != nullptr || depth <= limits::max_schema_depth);
    if (take('^')) {
      const std::uint64_t number = read_number();
      require(number < with_fields_.size());
      return with_fields_[static_cast<std::size_t>(number)];
    }
    SchemaNode& node = nodes_.emplace_back();
    node.is_padded = take('!');
    node.is_opaque = take('?');
    node.is_map = take('%');
    if (node.is_opaque && own_ != nullptr) node.skip = own_->skips()[opaque_types_++];
    if (take('{')) {
      read_fields(node, depth);
    } else {
      read_other(node, depth);
    }
    return &node;
  }

  void read_fields(SchemaNode& node, int depth) {
    if (own_ != nullptr) node.listed = &own_->listed()[with_fields_.size()];
    with_fields_.push_back(&node);
    while (!take('}')) {
      node.names.emplace_back(take_until(rest_.find(':')));
      require(take(':') && node.names.size() <= max_fields);
      node.parts.push_back(read_type(depth + 1));
      require(take(','));
    }
  }

  void read_other(SchemaNode& node, int depth) {
    const std::string_view start = rest_;
    const auto* word = std::ranges::find(
        words, take_until(rest_.find_first_not_of("abcdefghijklmnopqrstuvwxyz")), &Word::letters);
    require(word != words.end());
    node.kind = word->kind;
    const bool is_number = word->letters.size() == 1;
    if (is_number || node.kind == Kind::bits || node.kind == Kind::array || node.kind == Kind::duration)
      node.size = read_number();
    if (is_number) require(node.size % 8 == 0 && node.size >= 8 && node.size <= 128);
    if (node.kind == Kind::duration) require(take('/') && read_number() > 0);
    if (node.kind == Kind::opaque) node.is_opaque = true;
    node.word = start.substr(0, start.size() - rest_.size());
    if (word->parts == no_list) return;
    require(take('<'));
    while (!take('>')) {
      node.parts.push_back(read_type(depth + 1));
      require(take(','));
    }
    require(word->parts == any_number || std::cmp_equal(node.parts.size(), word->parts));
  }

  std::uint64_t read_number() {
    std::uint64_t number = 0;
    const std::string_view digits = take_until(rest_.find_first_not_of("0123456789"));
    require(std::from_chars(digits.data(), digits.data() + digits.size(), number).ec == std::errc());
    return number;
  }

  bool take(char sign) { return rest_.starts_with(sign) && !take_until(1).empty(); }

  std::string_view take_until(std::size_t end) {
    const std::string_view taken = rest_.substr(0, end);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view rest_;
  const Schema* own_;
  std::deque<SchemaNode>& nodes_;
  std::vector<const SchemaNode*> with_fields_;
  std::size_t opaque_types_ = 0;
};

struct Writer {
  void add(const SchemaNode& node) {
    if (node.kind == Kind::fields) {
      add_fields(node);
      return;
    }
    if (node.is_padded) text += '!';
    if (node.is_opaque) text += '?';
    text += node.word;
    if (std::ranges::find(words, node.kind, &Word::kind)->parts == no_list) return;
    text += '<';
    for (const SchemaNode* part : node.parts) {
      add(*part);
      text += ',';
    }
    text += '>';
  }

  void add_fields(const SchemaNode& node) {
    if (const auto earlier = std::ranges::find(met, &node); earlier != met.end()) {
      (text += '^') += std::to_string(earlier - met.begin());
      return;
    }
    met.push_back(&node);
    const std::size_t count = kept_fields(node);
    text += node.is_padded || (count == 0 && !node.parts.empty()) ? "!{" : "{";
    for (std::size_t field = 0; field < count; ++field) {
      (text += node.names[field]) += ':';
      add(*node.parts[field]);
      text += ',';
    }
    text += '}';
  }

  FunctionRef<std::size_t(const SchemaNode&)> kept_fields;
  std::string text;
  std::vector<const SchemaNode*> met;
};

}  // namespace

SchemaTree::SchemaTree(const Schema& schema) { Parser(schema.text(), &schema, nodes_).parse(); }
SchemaTree::SchemaTree(std::string_view text) { Parser(text, nullptr, nodes_).parse(); }

std::string schema_text(const SchemaNode& root, FunctionRef<std::size_t(const SchemaNode&)> kept_fields) {
  Writer writer{kept_fields};
  writer.add(root);
  return std::move(writer.text);
}

}  // namespace amphi::detail
