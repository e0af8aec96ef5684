// The choices of form that the reader of JSON, its writer and the list of types must agree on.
#pragma once

#include "core/message/schema_tree.hpp"

namespace amphi::detail {

/// Such as "map<string, list<Entry>>".
std::string label_of(const SchemaNode& type);

/// The key of each of a variant's types: its label, or its index if two have one label.
std::vector<std::string> keys_of_alternatives(const SchemaNode& variant);

/// Whether null is one of its values. An optional or a pointer that holds such a type puts it in a list.
bool is_nullable(const SchemaNode& type);

/// Whether it is a map whose keys can be those of an object.
bool has_simple_keys(const SchemaNode& type);

/// Whether JSON shows only its bytes. That holds for a type with its own `serialize`, and for a rare size of
/// number.
bool is_shown_as_bytes(const SchemaNode& type);

}  // namespace amphi::detail
