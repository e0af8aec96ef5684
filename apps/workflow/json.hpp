// A JSON document that knows the line of each value, and holds only the members that its reader wants.
#pragma once

#include <deque>

#include "workflow/draft.hpp"

namespace workflow {

class JsonDocument {
 public:
  enum class Kind : std::uint8_t { null, string, number, list, object };
  /// A value's place in the document.
  using Value = std::uint32_t;
  static constexpr Value root = 0;

  /// Keeps the members that have one of `keys`, in any letter case. Mistakes go to `draft`.
  JsonDocument(const std::string& text, std::span<const std::string_view> keys, const Draft& draft);

  Kind kind(Value value) const { return nodes_[value].kind; }
  int line(Value value) const { return nodes_[value].line; }
  /// Of a string or a number.
  std::string_view text(Value value) const;
  /// Of a list.
  std::vector<Value> items(Value list) const;
  /// Nothing if the member is missing or null, or if `object` is of another kind.
  std::optional<Value> find(Value object, std::string_view key) const;
  /// The members that have this key, anywhere in the document.
  std::vector<Value> find_all(std::string_view key) const;

 private:
  class Builder;

  /// Its contents follow it directly.
  struct Node {
    Kind kind;
    std::uint8_t key;  ///< A place in `keys_`, or one past them for no key.
    int line;
    Value end;  ///< Of its contents.
    std::uint32_t text_start;
    std::uint32_t text_size;
  };

  std::span<const std::string_view> keys_;
  std::deque<Node> nodes_;
  std::string texts_;
};

}  // namespace workflow
