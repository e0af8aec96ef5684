// Matches the fields that one type wrote with those of a type that reads them by name. This is the schema
// resolution of Apache Avro, without its promotion of numbers.
#pragma once

#include <map>
#include <memory>

#include "core/message/schema_tree.hpp"

namespace amphi::detail {

/// How to read the values of one type as another.
class FieldPlan {
 public:
  struct Match;
  /// The types with fields that a value holds, through containers and the like but not through other such
  /// types.
  using Matches = std::vector<const Match*>;

  /// What to do with one of the writer's fields.
  struct Step {
    const SchemaNode* written;
    std::optional<std::size_t> field;  ///< The reader's field of that name. Without one, it is skipped.
    Matches inside;
  };

  /// A type with fields, and the one that wrote it.
  struct Match {
    const SchemaNode* reader;
    const SchemaNode* writer;
    std::vector<Step> steps;
  };

  /// Returns null if the types do not match. `reader` must outlive the plan.
  static std::shared_ptr<const FieldPlan> make(const SchemaTree& reader, std::unique_ptr<SchemaTree> writer);

  const SchemaTree& writer() const { return *writer_; }
  const Matches& outermost() const { return outermost_; }
  /// Whether an outermost type was written with fields, of which the reader has none.
  bool reads_nothing() const;

 private:
  bool match_types(const SchemaNode& reader, const SchemaNode& writer, Matches& found);
  bool match_fields(Match& match);

  std::unique_ptr<SchemaTree> writer_;
  Matches outermost_;
  std::map<std::pair<const SchemaNode*, const SchemaNode*>, Match> matches_;
  std::vector<Match*> unfinished_;
};

}  // namespace amphi::detail
