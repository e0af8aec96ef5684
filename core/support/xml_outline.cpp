// Finds the line ends and the tags of XML text. Whether it is well formed is left to the parser.
#include "core/support/xml_outline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "core/support/limits.hpp"

namespace amphi::detail {
namespace {

constexpr std::size_t npos = std::string_view::npos;

/// The offset of the ">" that ends the tag at the start of the text.
std::size_t end_of_tag(std::string_view text) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '>') return at;
    if (c == '"' || c == '\'') at = std::min(text.find(c, at + 1), text.size());
  }
  return npos;
}

/// The same for a comment, a CDATA section, a processing instruction or a declaration.
std::size_t end_of_aside(std::string_view text) {
  if (text.starts_with("<!--")) return text.find("-->");
  if (text.starts_with("<![CDATA[")) return text.find("]]>");
  return text.starts_with("<?") ? text.find("?>") : 1;
}

}  // namespace

LineIndex::LineIndex(std::string_view text) : blocks_(text.size() / block_bytes + 1) {
  for (auto at = text.find('\n'); at != npos; at = text.find('\n', at + 1))
    blocks_[at / block_bytes].line_ends |= std::uint64_t{1} << (at % block_bytes);
  for (std::size_t i = 1; i < blocks_.size(); ++i)
    blocks_[i].first_line = blocks_[i - 1].first_line + std::popcount(blocks_[i - 1].line_ends);
}

int LineIndex::line_at(std::size_t offset) const {
  const Block& block = blocks_[std::min(offset / block_bytes, blocks_.size() - 1)];
  return block.first_line + std::popcount(block.line_ends & ((std::uint64_t{1} << (offset % block_bytes)) - 1));
}

void check_xml_limits(const TextFile& file) {
  const std::string_view text = file.text;
  int depth = 0;
  for (std::size_t at = text.find('<'); at != npos; at = text.find('<', at + 1)) {
    const auto fail = [&](const std::string& cause) {
      Place{file.name, 1 + static_cast<int>(std::ranges::count(text.substr(0, at), '\n'))}.fail(cause);
    };
    const std::string_view rest = text.substr(at);
    const bool is_tag = !rest.starts_with("<!") && !rest.starts_with("<?");
    const std::size_t end = is_tag ? end_of_tag(rest.substr(0, limits::max_line_bytes)) : end_of_aside(rest);
    if (end == npos && is_tag && rest.size() > limits::max_line_bytes)
      fail(fmt::format("this tag does not end within the limit of {} MiB", limits::max_line_bytes >> 20));
    if (end == npos) return;
    if (is_tag && rest[end - 1] != '/') depth += rest[1] == '/' ? -1 : 1;
    if (depth > limits::max_xml_depth)
      fail(fmt::format("elements are nested beyond the limit of {}", limits::max_xml_depth));
    at += end;
  }
}

}  // namespace amphi::detail
