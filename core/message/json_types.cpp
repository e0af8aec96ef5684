// Lists the program's own messages, and finds one by its name.
#include <fmt/ranges.h>

#include <set>

#include "core/message/json.hpp"
#include "core/message/json_forms.hpp"
#include "core/message/json_text.hpp"
#include "core/message/types.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

constexpr int types_format = 1;

/// It goes by the type's name in the Itanium C++ ABI, which begins with its namespaces.
bool is_amphis_own(const MessageType& type) {
  const std::string_view name = type.cpp_type->name();
  return std::ranges::any_of(std::array{"check", "deploy", "detail", "kv", "probes", "real", "sim"},
                             [&](std::string_view inner) {
                               return name.starts_with(fmt::format("N5amphi{}{}", inner.size(), inner));
                             });
}

/// In order of name. Types that are alike on the wire count as one.
std::vector<const MessageType*> program_types() {
  std::vector<const MessageType*> types = all_types();
  std::erase_if(types, [](const MessageType* type) { return is_amphis_own(*type); });
  std::ranges::stable_sort(types, {}, [](const MessageType* type) {
    return std::tuple(std::string_view(type->name), type->id, type->reply == nullptr, !type->evolves);
  });
  types.erase(std::ranges::unique(types, {}, &MessageType::id).begin(), types.end());
  return types;
}

std::string id_of(const MessageType& type) { return fmt::format("{:016x}", type.id); }
std::string as_string(std::string_view name) { return quoted_json(name).value_or(R"("?")"); }

/// The keys that a message shares with any other type that has fields.
std::string evolves_and_fields(const SchemaNode& type) {
  std::vector<std::string> fields;
  fields.reserve(type.parts.size());
  for (std::size_t field = 0; field < type.parts.size(); ++field) {
    fields.push_back(fmt::format(R"({{"name": {}, "type": {}}})", as_string(type.names[field]),
                                 as_string(label_of(*type.parts[field]))));
  }
  return fmt::format(R"("evolves": {}, "fields": [{}])", type.listed->evolves, fmt::join(fields, ", "));
}

template <class Lines>
std::string list_of(const Lines& lines) {
  return lines.empty() ? "[]" : fmt::format("[\n    {}\n  ]", fmt::join(lines, ",\n    "));
}

}  // namespace

const MessageType& type_named(std::string_view name) {
  const std::vector<const MessageType*> types = program_types();
  std::vector<const MessageType*> found;
  std::ranges::copy_if(types, std::back_inserter(found),
                       [&](const MessageType* type) { return type->name == name || id_of(*type) == name; });
  if (found.empty()) {
    std::ranges::copy_if(types, std::back_inserter(found),
                         [&](const MessageType* type) { return type->schema.listed().front().name == name; });
  }
  if (found.size() == 1) return *found.front();
  // A program may keep a strict type only to talk to its earlier releases.
  if (std::ranges::count(found, true, &MessageType::evolves) == 1)
    return **std::ranges::find(found, true, &MessageType::evolves);

  std::vector<std::string> names;
  for (const MessageType* type : found.empty() ? types : found)
    names.push_back(found.empty() ? type->name : fmt::format("{} ({})", id_of(*type), type->name));
  if (!found.empty()) {
    throw InputError(fmt::format("several messages are named {}; give the id of one: {}", in_quotes(name),
                                 fmt::join(names, ", ")));
  }
  throw InputError(fmt::format("this program has no message {}{}; it has {}", in_quotes(name),
                               suggestion(name, names),
                               names.empty() ? "none" : fmt::to_string(fmt::join(names, ", "))));
}

std::string json_of_types(std::string_view program) {
  std::vector<std::string> messages;
  std::set<std::string> inner_types;
  for (const MessageType* type : program_types()) {
    const SchemaTree tree(type->schema);
    const MessageType* reply = reply_of(*type);
    messages.push_back(fmt::format(R"({{"name": {}, "id": "{}", "reply": {}, {}}})", as_string(type->name),
                                   id_of(*type), reply != nullptr ? as_string(reply->name) : "null",
                                   evolves_and_fields(tree.root())));
    for (const SchemaNode& node : tree.nodes()) {
      for (const SchemaNode* part : node.parts) {
        if (part->listed == nullptr) continue;
        inner_types.insert(
            fmt::format(R"({{"name": {}, {}}})", as_string(part->listed->name), evolves_and_fields(*part)));
      }
    }
  }
  return fmt::format("{{\n  \"format\": {},\n  \"program\": {},\n  \"messages\": {},\n  \"types\": {}\n}}",
                     types_format, as_string(program), list_of(messages), list_of(inner_types));
}

}  // namespace amphi::detail
