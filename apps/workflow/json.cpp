// Builds a JsonDocument from the events of nlohmann's parser, whose own tree has no lines and takes several
// times the memory.
#include "workflow/json.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cctype>
#include <istream>
#include <utility>

#include "workflow/limits.hpp"

namespace workflow {

class JsonDocument::Builder : public nlohmann::json::json_sax_t, private std::streambuf {
 public:
  Builder(JsonDocument& document, const std::string& text, const Draft& draft)
      : document_(document), draft_(draft), key_(no_key()), counted_(text.data()) {
    char* const start = const_cast<char*>(text.data());  // A stream that is only read does not write to it.
    setg(start, start, start + text.size());
  }

  void build() {
    std::istream stream(this);
    nlohmann::json::sax_parse(stream, this, nlohmann::json::input_format_t::json, /*strict=*/true,
                              /*ignore_comments=*/true);
  }

  bool null() override { return add(Kind::null); }
  bool boolean(bool value) override { return add(Kind::string, value ? "true" : "false"); }
  bool number_integer(std::int64_t value) override { return add(Kind::number, std::to_string(value)); }
  bool number_unsigned(std::uint64_t value) override { return add(Kind::number, std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& text) override { return add(Kind::number, text); }
  bool string(std::string& text) override { return add(Kind::string, text); }
  bool binary(binary_t& /*bytes*/) override { return add(Kind::null); }
  bool start_object(std::size_t /*size*/) override { return open(Kind::object); }
  bool end_object() override { return close(); }
  bool start_array(std::size_t /*size*/) override { return open(Kind::list); }
  bool end_array() override { return close(); }

  bool key(std::string& key) override {
    if (!open_.back()) return true;
    const auto found = std::ranges::find_if(document_.keys_, [&](std::string_view known) {
      return std::ranges::equal(known, key, [](unsigned char a, unsigned char b) {
        return a == b || std::tolower(a) == std::tolower(b);
      });
    });
    is_unwanted_ = found == document_.keys_.end();
    key_ = static_cast<std::uint8_t>(found - document_.keys_.begin());
    for (Value member = *open_.back() + 1; member < size(); member = document_.nodes_[member].end) {
      if (document_.nodes_[member].key == key_) draft_.fail(line(), in_quotes(key) + " is there twice");
    }
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    const std::string_view cause = error.what();
    if (dynamic_cast<const nlohmann::json::parse_error*>(&error) == nullptr)
      draft_.fail(line(), "a number is too large");
    draft_.fail(line(), "is not well-formed JSON" + excerpt(cause.substr(cause.find(": ")), 160));
  }

 private:
  std::uint8_t no_key() const { return static_cast<std::uint8_t>(document_.keys_.size()); }
  Value size() const { return static_cast<Value>(document_.nodes_.size()); }

  /// Leaves out the last character that was read, since the parser looks one past a number.
  int line() {
    const char* const end = std::max<const char*>(counted_, gptr() - (gptr() == eback() ? 0 : 1));
    line_ += static_cast<int>(std::count(std::exchange(counted_, end), end, '\n'));
    return line_;
  }

  bool add(Kind kind, std::string_view text = {}) {
    if (std::exchange(is_unwanted_, false) || (!open_.empty() && !open_.back())) return true;
    document_.nodes_.push_back({kind, std::exchange(key_, no_key()), line(), size() + 1,
                                static_cast<std::uint32_t>(document_.texts_.size()),
                                static_cast<std::uint32_t>(text.size())});
    document_.texts_ += text;
    return true;
  }

  bool open(Kind kind) {
    if (open_.size() == limits::max_json_depth)
      draft_.fail(line(), fmt::format("the nesting is over the limit of {} levels", limits::max_json_depth));
    const Value value = size();
    add(kind);
    open_.push_back(size() > value ? std::optional(value) : std::nullopt);
    return true;
  }

  bool close() {
    if (open_.back()) document_.nodes_[*open_.back()].end = size();
    open_.pop_back();
    return true;
  }

  JsonDocument& document_;
  const Draft& draft_;
  std::vector<std::optional<Value>> open_;  ///< The lists and objects around the parser, where they are kept.
  std::uint8_t key_;                        ///< Of the next value.
  bool is_unwanted_ = false;                ///< The next value.
  const char* counted_;                     ///< How far the lines are counted.
  int line_ = 1;
};

JsonDocument::JsonDocument(const std::string& text, std::span<const std::string_view> keys, const Draft& draft)
    : keys_(keys) {
  Builder(*this, text, draft).build();
}

std::string_view JsonDocument::text(Value value) const {
  return std::string_view(texts_).substr(nodes_[value].text_start, nodes_[value].text_size);
}

std::vector<JsonDocument::Value> JsonDocument::items(Value list) const {
  std::vector<Value> values;
  for (Value item = list + 1; item < nodes_[list].end; item = nodes_[item].end) values.push_back(item);
  return values;
}

std::optional<JsonDocument::Value> JsonDocument::find(Value object, std::string_view key) const {
  if (kind(object) != Kind::object) return std::nullopt;
  for (Value member = object + 1; member < nodes_[object].end; member = nodes_[member].end) {
    if (keys_[nodes_[member].key] == key && kind(member) != Kind::null) return member;
  }
  return std::nullopt;
}

std::vector<JsonDocument::Value> JsonDocument::find_all(std::string_view key) const {
  const auto place = std::ranges::find(keys_, key) - keys_.begin();
  std::vector<Value> members;
  for (Value value = root; const Node& node : nodes_) {
    if (std::cmp_equal(node.key, place)) members.push_back(value);
    ++value;
  }
  return members;
}

}  // namespace workflow
