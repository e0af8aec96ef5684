// The labels of types, and which form each takes in JSON.
#include "core/message/json_forms.hpp"

#include <fmt/ranges.h>

#include <algorithm>

namespace amphi::detail {
namespace {

using Kind = SchemaNode::Kind;

std::string labels_of(const std::vector<const SchemaNode*>& types) {
  std::vector<std::string> labels(types.size());
  std::ranges::transform(types, labels.begin(), [](const SchemaNode* type) { return label_of(*type); });
  return fmt::to_string(fmt::join(labels, ", "));
}

/// Such as "1/1000 s".
std::string unit_of(const SchemaNode& duration) {
  std::string_view ratio = std::string_view(duration.word).substr(std::string_view("duration").size());
  if (ratio.ends_with("/1")) ratio.remove_suffix(2);
  return fmt::format("{} s", ratio);
}

}  // namespace

std::string label_of(const SchemaNode& type) {
  if (type.is_opaque) return "opaque";
  switch (type.kind) {
    case Kind::fields: return std::string(type.listed->name);
    case Kind::signed_integer: return fmt::format("int{}", type.size);
    case Kind::unsigned_integer: return fmt::format("uint{}", type.size);
    case Kind::floating: return fmt::format("float{}", type.size);
    case Kind::string: return "string";
    case Kind::bits: return fmt::format("bits<{}>", type.size);
    case Kind::sequence:
      return type.is_map ? fmt::format("map<{}>", labels_of(type.parts[0]->parts))
                         : fmt::format("list<{}>", labels_of(type.parts));
    case Kind::array: return fmt::format("array<{}, {}>", labels_of(type.parts), type.size);
    case Kind::pointer:
    case Kind::shared: return fmt::format("optional<{}>", labels_of(type.parts));
    case Kind::duration: return fmt::format("duration<{}, {}>", labels_of(type.parts), unit_of(type));
    case Kind::tuple: return fmt::format("tuple<{}>", labels_of(type.parts));
    default: return type.parts.empty() ? type.word : fmt::format("{}<{}>", type.word, labels_of(type.parts));
  }
}

std::vector<std::string> keys_of_alternatives(const SchemaNode& variant) {
  std::vector<std::string> labels;
  labels.reserve(variant.parts.size());
  for (const SchemaNode* type : variant.parts) labels.push_back(label_of(*type));
  std::vector<std::string> keys = labels;
  for (std::size_t index = 0; index < keys.size(); ++index) {
    if (std::ranges::count(labels, labels[index]) > 1) keys[index] = std::to_string(index);
  }
  return keys;
}

bool is_nullable(const SchemaNode& type) {
  return type.kind == Kind::none || type.kind == Kind::optional || type.kind == Kind::pointer ||
         type.kind == Kind::shared;
}

bool has_simple_keys(const SchemaNode& type) {
  if (!type.is_map) return false;
  const SchemaNode& key = *type.parts[0]->parts[0];
  return !is_shown_as_bytes(key) && (key.kind == Kind::string || key.kind == Kind::address ||
                                     key.kind == Kind::signed_integer || key.kind == Kind::unsigned_integer);
}

bool is_shown_as_bytes(const SchemaNode& type) {
  if (type.kind == Kind::floating)
    return type.size != 32 && type.size != 64 && type.size != 8 * sizeof(long double);
  return type.is_opaque ||
         ((type.kind == Kind::signed_integer || type.kind == Kind::unsigned_integer) && type.size > 64);
}

}  // namespace amphi::detail
