// An element of a platform file, seen in today's spelling whatever the file's version.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/support/text.hpp"
#include "core/support/xml.hpp"

namespace amphi::sim {

class Tag {
 public:
  /// Warns of attributes that mean nothing here.
  Tag(detail::XmlElement element, detail::Inputs& inputs);

  /// Empty for a tag that the format does not have.
  std::string_view kind() const { return kind_; }
  const detail::XmlElement& element() const { return element_; }
  std::vector<Tag> children() const;
  /// The children of one kind. The others are ignored.
  std::vector<Tag> children(std::string_view kind) const;
  /// Warns that this tag means nothing inside `parent`.
  void ignore_in(const Tag& parent) const;

  /// An empty attribute counts as absent.
  std::optional<std::string_view> find(std::string_view attribute) const;
  std::string_view require(std::string_view attribute) const;
  /// An id, or a part of one.
  std::string name(std::string_view attribute, std::optional<std::string_view> fallback = {}) const;
  double positive(std::string_view attribute, detail::Dimension dimension) const;
  double quantity_or_zero(std::string_view attribute, detail::Dimension dimension) const;
  std::uint32_t whole(std::string_view attribute, std::uint32_t low, std::uint32_t high) const;

  /// The one of `options` whose `name` the attribute has, in any letter case.
  template <class Options>
  const auto& choose(std::string_view attribute, const Options& options, std::string_view fallback) const {
    const std::string_view word = find(attribute).value_or(fallback);
    for (const auto& option : options) {
      if (detail::equal_ignoring_case(option.name, word)) return option;
    }
    std::vector<std::string> names;
    names.reserve(options.size());
    for (const auto& option : options) names.emplace_back(option.name);
    reject_choice(attribute, names);
  }

  detail::Place place() const { return element_.place(); }
  void warn(const std::string& cause) const { inputs_->warn(place(), cause); }
  [[noreturn]] void fail(const std::string& cause) const { element_.fail(cause); }

 private:
  [[noreturn]] void reject_choice(std::string_view attribute, const std::vector<std::string>& names) const;

  detail::XmlElement element_;
  detail::Inputs* inputs_;
  std::string_view kind_;
};

/// Whether an attribute can show the decimal mark of a platform file.
bool shows_decimal_mark(std::string_view attribute, std::string_view value);

/// One of the words that an attribute may hold.
template <class Value>
struct Option {
  std::string_view name;
  Value value;
};

}  // namespace amphi::sim
