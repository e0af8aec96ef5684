// Reads XML into elements that know their file and line. Tags and attribute names match in any letter case.
#pragma once

#include <pugixml.hpp>

#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/support/inputs.hpp"
#include "core/support/numbers.hpp"
#include "core/support/xml_outline.hpp"

namespace amphi::detail {

class XmlDocument;

/// Valid as long as its document is.
class XmlElement {
 public:
  XmlElement(const XmlDocument& document, pugi::xml_node node) : document_(&document), node_(node) {}

  std::string_view tag() const { return node_.name(); }
  /// Whether the tag is one of these spellings.
  bool is(std::initializer_list<std::string_view> tags) const;
  std::vector<XmlElement> children() const;
  /// All the text directly inside, even where comments interrupt it.
  std::string_view text() const;

  std::vector<std::string_view> attribute_names() const;
  /// The attribute as written.
  std::optional<std::string_view> verbatim(std::string_view attribute) const;
  /// The attribute without the white space around it.
  std::optional<std::string_view> find(std::string_view attribute) const;
  std::string_view require(std::string_view attribute) const;
  double quantity(std::string_view attribute, Dimension dimension) const;
  double quantity(std::string_view attribute, Dimension dimension, double fallback) const;
  /// These read a text that belongs to this element by the convention of its file. An error calls it `what`.
  double quantity_in(std::string_view text, Dimension dimension, std::string_view what) const;
  double number(std::string_view text, std::string_view what) const;
  std::optional<DecimalMark> decimal_mark() const;

  Place place() const;
  [[noreturn]] void fail(const std::string& cause) const { place().fail(cause); }

 private:
  const XmlDocument* document_;
  pugi::xml_node node_;
};

/// The DOCTYPE is skipped, so nothing is fetched and no declared entity is expanded.
class XmlDocument {
 public:
  /// Says whether an attribute of this name and value holds numbers.
  using IsNumeric = std::function<bool(std::string_view name, std::string_view value)>;

  /// Finds the decimal mark from the numeric attributes. Throws InputError if the text is not well formed.
  explicit XmlDocument(TextFile file, const IsNumeric& is_numeric = {});

  XmlElement root() const { return {*this, tree_.document_element()}; }
  int line_at(std::ptrdiff_t offset) const { return lines_.line_at(static_cast<std::size_t>(offset)); }
  Place place_at(std::ptrdiff_t offset) const { return {file_.name, line_at(offset)}; }
  const Numbers& numbers() const { return numbers_; }

 private:
  void note_numbers(pugi::xml_node element, const IsNumeric& is_numeric);

  TextFile file_;
  LineIndex lines_;
  Numbers numbers_;
  pugi::xml_document tree_;
};

}  // namespace amphi::detail
