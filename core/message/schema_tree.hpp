// A schema as a tree, for code that walks through a payload without having its C++ type.
#pragma once

#include <amphi/detail/schema.hpp>

#include <deque>
#include <string>
#include <vector>

namespace amphi::detail {

/// One type in a schema.
struct SchemaNode {
  enum class Kind : std::uint8_t {
    boolean,
    character,
    signed_integer,
    unsigned_integer,
    floating,
    string,
    address,
    ballast,
    none,
    bits,
    sequence,
    array,
    optional,
    pointer,
    shared,
    variant,
    tuple,
    duration,
    time,
    complex,
    opaque,
    fields,
  };

  Kind kind = Kind::fields;
  std::string word;        ///< As in the text, such as "i32", "array4" or "duration1/1000". Empty for `fields`.
  std::uint64_t size = 0;  ///< The first number in the word.
  /// A type that contains itself makes a cycle here.
  std::vector<const SchemaNode*> parts;
  std::vector<std::string> names;  ///< Those of the parts, if they are fields.

  bool is_padded = false;  ///< It begins with a byte that means nothing.
  bool is_opaque = false;  ///< Only its own code can read it.
  bool is_map = false;     ///< A sequence of keys and values, in which no key occurs twice.

  /// These are known only for a type of this program.
  const Schema::Listed* listed = nullptr;
  Schema::Skip skip = nullptr;
};

class SchemaTree {
 public:
  /// The schema must outlive the tree.
  explicit SchemaTree(const Schema& schema);
  /// For the schema of another program. Throws Undecodable if the text is none.
  explicit SchemaTree(std::string_view text);
  SchemaTree(const SchemaTree&) = delete;
  SchemaTree& operator=(const SchemaTree&) = delete;

  const SchemaNode& root() const { return nodes_.front(); }
  const std::deque<SchemaNode>& nodes() const { return nodes_; }

 private:
  std::deque<SchemaNode> nodes_;
};

/// The text of a schema in which each type with fields has only the first `kept_fields` of them.
std::string schema_text(const SchemaNode& root, FunctionRef<std::size_t(const SchemaNode&)> kept_fields);

}  // namespace amphi::detail
