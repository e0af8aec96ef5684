// Finds the schema of a packet's writer, and remembers the plans that have been made.
#include "core/message/evolution.hpp"

#include <mutex>

#include "core/message/types.hpp"
#include "core/support/limits.hpp"

namespace amphi::detail {
namespace {

/// Strangers choose the schemas, so what is remembered of them is dropped when it has grown to this.
constexpr std::size_t max_remembered_schema_bytes = limits::mebibyte / 4;

/// The versions of a type in which the types with `evolves` lack fields at their ends.
class EarlierVersions {
 public:
  /// Those that lack the fewest fields come first, up to the limit.
  EarlierVersions(const MessageType& type, const SchemaTree& tree) : root_(tree.root()) {
    for (const SchemaNode& node : tree.nodes()) {
      if (node.listed != nullptr && node.listed->evolves) evolving_.push_back(&node);
    }
    // Each version is made once, since it drops fields only from the last type that its parent did, or later.
    std::deque<std::pair<Lacking, std::size_t>> versions = {{Lacking(evolving_.size()), 0}};
    for (std::size_t tried = 1; !versions.empty(); versions.pop_front()) {
      const auto& [lacking, first] = versions.front();
      by_id_.try_emplace(type_id(type.name, text_of(lacking)), lacking);
      for (std::size_t next = first; next < lacking.size() && tried < limits::max_earlier_versions; ++next) {
        if (lacking[next] == evolving_[next]->parts.size()) continue;
        ++versions.emplace_back(lacking, next).first[next];
        ++tried;
      }
    }
  }

  /// Is empty if no version has that id.
  std::string schema_of(TypeId id) const {
    const auto found = by_id_.find(id);
    return found != by_id_.end() ? text_of(found->second) : "";
  }

 private:
  /// How many fields each of `evolving_` lacks.
  using Lacking = std::vector<std::uint8_t>;

  std::string text_of(const Lacking& lacking) const {
    const auto kept_fields = [&](const SchemaNode& node) {
      const auto place = static_cast<std::size_t>(std::ranges::find(evolving_, &node) - evolving_.begin());
      return node.parts.size() - (place < lacking.size() ? lacking[place] : 0);
    };
    return schema_text(root_, FunctionRef<std::size_t(const SchemaNode&)>(&kept_fields));
  }

  const SchemaNode& root_;
  std::vector<const SchemaNode*> evolving_;
  std::map<TypeId, Lacking> by_id_;
};

/// The plans of one type that reads.
class Plans {
 public:
  explicit Plans(const MessageType& type) : type_(type), tree_(type.schema) {}

  std::shared_ptr<const FieldPlan> find(const Packet& packet) {
    if (const std::string_view schema = attached_schema(packet); !schema.empty()) return for_schema(schema);
    if (const auto known = by_id_.find(packet.type); known != by_id_.end()) return known->second;
    if (const MessageType* own = type_.name.empty() ? find_stored_type(packet.type) : find_type(packet.type))
      return by_id_[packet.type] = make(own->schema.text());
    if (!earlier_) earlier_.emplace(type_, tree_);
    const std::string schema = earlier_->schema_of(packet.type);
    return schema.empty() ? nullptr : by_id_[packet.type] = make(schema);
  }

 private:
  std::shared_ptr<const FieldPlan> for_schema(std::string_view schema) {
    if (const auto known = by_schema_.find(schema); known != by_schema_.end()) return known->second;
    schema_bytes_ += schema.size();
    if (schema_bytes_ > max_remembered_schema_bytes) {
      by_schema_.clear();
      schema_bytes_ = schema.size();
    }
    return by_schema_.emplace(schema, make(schema)).first->second;
  }

  std::shared_ptr<const FieldPlan> make(std::string_view schema) const {
    try {
      const auto plan = FieldPlan::make(tree_, std::make_unique<SchemaTree>(schema));
      // A stored value has no name that would tell an unrelated type from a changed one.
      return plan && type_.name.empty() && plan->reads_nothing() ? nullptr : plan;
    } catch (const Undecodable&) {
      return nullptr;
    }
  }

  const MessageType& type_;
  SchemaTree tree_;
  std::optional<EarlierVersions> earlier_;
  std::map<TypeId, std::shared_ptr<const FieldPlan>> by_id_;
  std::map<std::string, std::shared_ptr<const FieldPlan>, std::less<>> by_schema_;
  std::size_t schema_bytes_ = 0;
};

}  // namespace

std::shared_ptr<const FieldPlan> plan_for(const MessageType& reader, const Packet& packet) {
  static std::mutex mutex;
  static std::map<const MessageType*, Plans> plans;
  const std::scoped_lock lock(mutex);
  return plans.try_emplace(&reader, reader).first->second.find(packet);
}

bool matches_by_name(const MessageType& reader, const Packet& packet) {
  return plan_for(reader, packet) != nullptr;
}

}  // namespace amphi::detail
