// Reads a program's own input files as Amphi reads platforms: in UTF-8, UTF-16, UTF-32 or Windows-1252, with or
// without a byte-order mark, and with any line ending. Whatever is wrong with a file is an InputError.
#pragma once

#include <amphi/errors.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace amphi {

/// The whole file, of up to 1 GiB, as UTF-8 with "\n" ending its lines.
std::string read_text(const std::string& path);

/// Replaces the file whole or not at all. A link or a device is written through.
void write_text(const std::string& path, std::string_view text);

/// Streams a file of any length as rows of words. It holds one block of the file, and no descriptor, so every
/// agent of a large simulation can have one. A line may take up to 1 MiB.
class RowReader {
 public:
  explicit RowReader(std::string path) : path_(std::move(path)) {}

  /// The next line that has words, or nothing at the end. Spaces, semicolons and commas part words, except
  /// inside quotes. A comma between digits does so only in a line that is parted by commas alone. A comment
  /// runs from "#" to the end of the line.
  std::optional<std::vector<std::string>> next();

  /// Blames the line that `next` returned last.
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(path_, line_, cause); }

 private:
  bool read_block();

  std::string path_;
  std::uint64_t offset_ = 0;  ///< Of the next block in the file.
  std::string newline_;       ///< As the file encodes it.
  std::string block_;         ///< Whole lines, decoded.
  std::size_t position_ = 0;  ///< Of the next line in the block.
  int line_ = 0;
};

}  // namespace amphi
