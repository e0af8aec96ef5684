// What must be known of XML text before it is parsed, since the parser overwrites the text and has no limits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "core/support/inputs.hpp"

namespace amphi::detail {

/// Turns byte offsets into line numbers. It takes a quarter of the text's size, however many lines there are.
class LineIndex {
 public:
  explicit LineIndex(std::string_view text);

  int line_at(std::size_t offset) const;

 private:
  static constexpr std::size_t block_bytes = 64;

  struct Block {
    std::uint64_t line_ends = 0;  ///< One bit for each byte.
    int first_line = 1;
  };

  std::vector<Block> blocks_;
};

/// Throws InputError if a tag is too long or elements are nested too deeply.
void check_xml_limits(const TextFile& file);

}  // namespace amphi::detail
