// Wraps pugixml, and gives its elements their lines and the convention of their file's numbers.
#include "core/support/xml.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/support/text.hpp"

namespace amphi::detail {

bool XmlElement::is(std::initializer_list<std::string_view> tags) const {
  return std::ranges::any_of(tags, [&](std::string_view other) { return equal_ignoring_case(tag(), other); });
}

std::vector<XmlElement> XmlElement::children() const {
  std::vector<XmlElement> elements;
  for (const pugi::xml_node child : node_.children()) {
    if (child.type() == pugi::node_element) elements.emplace_back(*document_, child);
  }
  return elements;
}

std::string_view XmlElement::text() const {
  // The parser makes a node of each piece. They are joined in the first, so that the tree owns the result.
  pugi::xml_node first = node_.text().data();
  std::string rest;
  for (pugi::xml_node piece = first.next_sibling(); !piece.empty(); piece = piece.next_sibling()) {
    rest += piece.value();
    piece.set_value("");
  }
  if (!rest.empty()) first.set_value((first.value() + rest).c_str());
  return first.value();
}

std::vector<std::string_view> XmlElement::attribute_names() const {
  std::vector<std::string_view> names;
  for (const pugi::xml_attribute attribute : node_.attributes()) names.emplace_back(attribute.name());
  return names;
}

std::optional<std::string_view> XmlElement::verbatim(std::string_view attribute) const {
  std::optional<std::string_view> value;
  for (const pugi::xml_attribute candidate : node_.attributes()) {
    if (!equal_ignoring_case(candidate.name(), attribute)) continue;
    if (value) fail(fmt::format("<{}> has the attribute {} twice", tag(), in_quotes(attribute)));
    value = candidate.value();
  }
  return value;
}

std::optional<std::string_view> XmlElement::find(std::string_view attribute) const {
  const std::optional<std::string_view> value = verbatim(attribute);
  return value ? std::optional(trim(*value)) : std::nullopt;
}

std::string_view XmlElement::require(std::string_view attribute) const {
  const std::optional<std::string_view> value = find(attribute);
  if (!value) fail(fmt::format("<{}> needs the attribute {}", tag(), in_quotes(attribute)));
  return *value;
}

double XmlElement::quantity(std::string_view attribute, Dimension dimension) const {
  return quantity_in(require(attribute), dimension, attribute);
}

double XmlElement::quantity(std::string_view attribute, Dimension dimension, double fallback) const {
  return find(attribute).value_or("").empty() ? fallback : quantity(attribute, dimension);
}

double XmlElement::quantity_in(std::string_view text, Dimension dimension, std::string_view what) const {
  return document_->numbers().quantity(text, dimension, document_->line_at(node_.offset_debug()), what);
}

double XmlElement::number(std::string_view text, std::string_view what) const {
  return document_->numbers().number(text, document_->line_at(node_.offset_debug()), what);
}

std::optional<DecimalMark> XmlElement::decimal_mark() const { return document_->numbers().decimal_mark(); }

Place XmlElement::place() const { return document_->place_at(node_.offset_debug()); }

XmlDocument::XmlDocument(TextFile file, const IsNumeric& is_numeric)
    : file_(std::move(file)), lines_(file_.text), numbers_(file_.name) {
  check_xml_limits(file_);
  std::string& text = file_.text;
  const pugi::xml_parse_result result =
      tree_.load_buffer_inplace(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result) place_at(result.offset).fail("is not well-formed XML: " + lower(result.description()));
  for (pugi::xml_node node = tree_.document_element().next_sibling(); !node.empty();
       node = node.next_sibling()) {
    if (node.type() == pugi::node_element)
      XmlElement(*this, node).fail("an XML file has only one root element");
  }
  if (is_numeric) note_numbers(tree_.document_element(), is_numeric);
}

void XmlDocument::note_numbers(pugi::xml_node element, const IsNumeric& is_numeric) {
  for (const pugi::xml_attribute attribute : element.attributes()) {
    const std::string_view value = attribute.value();
    const bool has_mark =
        value.find('.') != std::string_view::npos || value.find(',') != std::string_view::npos;
    if (!has_mark || !is_numeric(attribute.name(), value)) continue;
    for (const std::string_view word : split(value, " ")) numbers_.note(word, line_at(element.offset_debug()));
  }
  for (const pugi::xml_node child : element.children()) note_numbers(child, is_numeric);
}

}  // namespace amphi::detail
