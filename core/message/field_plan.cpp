// Compares each pair of types with fields once, so that a type may contain itself.
#include "core/message/field_plan.hpp"

#include <algorithm>

namespace amphi::detail {
namespace {

/// A real type has one writer, or a few. A hostile schema could offer thousands for each.
constexpr std::size_t max_writers_of_a_type = 8;

/// Alternatives are paired by position, and one that evolves would take almost any other for itself.
bool has_moved_alternative(const SchemaNode& reader, const SchemaNode& writer) {
  for (std::size_t index = 0; index < std::min(reader.parts.size(), writer.parts.size()); ++index) {
    const auto& names = writer.parts[index]->names;
    if (names != reader.parts[index]->names && !names.empty() &&
        std::ranges::count(reader.parts, names, &SchemaNode::names) > 0)
      return true;
  }
  return false;
}

}  // namespace

std::shared_ptr<const FieldPlan> FieldPlan::make(const SchemaTree& reader, std::unique_ptr<SchemaTree> writer) {
  auto plan = std::make_shared<FieldPlan>();
  plan->writer_ = std::move(writer);
  if (!plan->match_types(reader.root(), plan->writer_->root(), plan->outermost_)) return nullptr;
  while (!plan->unfinished_.empty()) {
    Match& match = *plan->unfinished_.back();
    plan->unfinished_.pop_back();
    if (!plan->match_fields(match) || plan->matches_.size() > max_writers_of_a_type * reader.nodes().size())
      return nullptr;
  }
  return plan;
}

bool FieldPlan::reads_nothing() const {
  return std::ranges::any_of(outermost_, [](const Match* match) {
    return !match->steps.empty() &&
           std::ranges::none_of(match->steps, [](const Step& step) { return step.field.has_value(); });
  });
}

bool FieldPlan::match_types(const SchemaNode& reader, const SchemaNode& writer, Matches& found) {
  if (reader.word != writer.word || reader.is_opaque != writer.is_opaque) return false;
  if (reader.kind == SchemaNode::Kind::variant && has_moved_alternative(reader, writer)) return false;
  if (reader.kind != SchemaNode::Kind::fields) {
    return reader.is_padded == writer.is_padded &&
           std::ranges::equal(reader.parts, writer.parts, [&](const SchemaNode* own, const SchemaNode* other) {
             return match_types(*own, *other, found);
           });
  }
  // While it reads one field, the decoder tells types apart only by what they are read as.
  if (const auto known = std::ranges::find(found, &reader, &Match::reader); known != found.end())
    return (*known)->writer == &writer;
  const auto [entry, is_new] = matches_.try_emplace({&reader, &writer}, Match{&reader, &writer});
  if (is_new) unfinished_.push_back(&entry->second);
  found.push_back(&entry->second);
  return true;
}

bool FieldPlan::match_fields(Match& match) {
  const SchemaNode& reader = *match.reader;
  const SchemaNode& writer = *match.writer;
  if (!reader.listed->evolves && reader.names != writer.names) return false;
  std::vector<bool> is_taken(reader.names.size());
  for (std::size_t written = 0; written < writer.parts.size(); ++written) {
    Step& step = match.steps.emplace_back(Step{writer.parts[written]});
    const auto name = std::ranges::find(reader.names, writer.names[written]);
    if (name == reader.names.end()) continue;
    const auto field = static_cast<std::size_t>(name - reader.names.begin());
    if (is_taken[field] || !match_types(*reader.parts[field], *step.written, step.inside)) return false;
    is_taken[field] = true;
    step.field = field;
  }
  return true;
}

}  // namespace amphi::detail
