// Reads a program's own text files. RowReader opens its file anew for each block, and cuts blocks at line ends
// so that each can be decoded by itself.
#include <amphi/text_file.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>

#include "core/support/cells.hpp"
#include "core/support/inputs.hpp"
#include "core/support/limits.hpp"
#include "core/support/lines.hpp"
#include "core/support/numbers.hpp"
#include "core/support/numeral.hpp"

namespace amphi {
namespace {

constexpr std::size_t row_block_bytes = 8192;

std::string read_part(const std::string& path, std::uint64_t offset, std::size_t size) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(path, 0, std::string("cannot be read: ") + std::strerror(errno));
  if (!std::filesystem::is_regular_file(path)) throw InputError(path, 0, "is not a regular file");
  std::string bytes(size, '\0');
  file.seekg(static_cast<std::streamoff>(offset)).read(bytes.data(), static_cast<std::streamsize>(size));
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  return bytes;
}

/// Writes a character of the basic plane in UTF-16 or UTF-32, whichever `newline` is in.
std::string encoded_like(std::string_view newline, char16_t character) {
  std::string bytes(newline.size(), '\0');
  bytes[0] = static_cast<char>(character & 0xFF);
  if (bytes.size() > 1) bytes[1] = static_cast<char>(character >> 8);
  return newline.front() == '\n' ? bytes : std::string(bytes.rbegin(), bytes.rend());
}

std::string newline_of(std::string_view first_bytes) {
  const char* const wide = detail::wide_encoding(first_bytes);
  if (wide == nullptr) return "\n";
  const std::string_view encoding = wide;
  const std::string zeros(encoding.starts_with("UTF-32") ? 3 : 1, '\0');
  return encoding.ends_with("LE") ? '\n' + zeros : zeros + '\n';
}

/// Returns how many of the bytes make up whole lines. A carriage return at the very end does not count as a
/// line ending, since a line feed may follow it.
std::size_t whole_lines(std::string_view bytes, std::string_view newline) {
  const std::string carriage_return = encoded_like(newline, u'\r');
  for (std::size_t end = bytes.size(); end > 0; end -= newline.size()) {
    const std::string_view last = bytes.substr(end - newline.size(), newline.size());
    if (last == newline || (last == carriage_return && end < bytes.size())) return end;
  }
  return 0;
}

detail::Numbers note_whole_file(const std::string& path) {
  const detail::TextFile start{path, read_part(path, 0, row_block_bytes)};
  const std::vector<detail::TextFile::Line> first_lines = start.statements();
  detail::Numbers numbers(path, {detail::delimiter_of(first_lines)});
  RowReader rows(path);
  while (const std::optional<std::vector<std::string>> words = rows.next()) {
    for (const std::string& word : *words) numbers.note(word, rows.line());
  }
  return numbers;
}

/// Every agent of a simulation may read the same file, so a long one is gone through only once.
detail::Numbers numbers_of_whole_file(const std::string& path) {
  using Version = std::pair<std::uintmax_t, std::filesystem::file_time_type>;
  static std::mutex mutex;
  static std::map<std::string, std::pair<Version, detail::Numbers>> known;

  std::error_code error;
  const Version version(std::filesystem::file_size(path, error), std::filesystem::last_write_time(path, error));
  if (error || version.first <= row_block_bytes) return note_whole_file(path);
  const std::scoped_lock lock(mutex);
  auto entry = known.find(path);
  if (entry == known.end() || entry->second.first != version)
    entry = known.insert_or_assign(path, std::pair(version, note_whole_file(path))).first;
  return entry->second.second;
}

}  // namespace

std::string read_text(const std::string& path) { return detail::Inputs().read(path).text; }

NumberReader::NumberReader(std::string path) : numbers_(std::make_unique<detail::Numbers>(std::move(path))) {}
NumberReader::NumberReader(NumberReader&& other) noexcept = default;
NumberReader& NumberReader::operator=(NumberReader&& other) noexcept = default;
NumberReader::~NumberReader() = default;

void NumberReader::note(std::string_view text, int line) { numbers_->note(text, line); }

double NumberReader::read(std::string_view text, int line, std::string_view what) const {
  return numbers_->number(text, line, what);
}

double RowReader::number(std::string_view word, std::string_view what) {
  if (!numbers_) numbers_ = std::make_shared<detail::Numbers>(path_);
  if (!has_noted_whole_file_ && detail::Numeral(word).has_two_values()) {
    *numbers_ = numbers_of_whole_file(path_);
    has_noted_whole_file_ = true;
  }
  numbers_->note(word, line_);
  return numbers_->number(word, line_, what);
}

std::optional<std::vector<std::string>> RowReader::next() {
  while (position_ < block_.size() || read_block()) {
    const std::size_t end = std::min(block_.find('\n', position_), block_.size());
    const std::string_view text = std::string_view(block_).substr(position_, end - position_);
    position_ = end + 1;
    if (line_ == limits::max_streamed_lines) fail(fmt::format("the file has over {} lines", line_));
    std::vector<std::string> words = detail::split_cells(text.substr(0, text.find('#')), {path_, ++line_});
    if (!words.empty()) return words;
  }
  return std::nullopt;
}

bool RowReader::read_block() {
  if (offset_ == 0) newline_ = newline_of(read_part(path_, 0, 4));
  std::string bytes;
  for (std::size_t size = row_block_bytes;; size *= 2) {
    if (size > limits::max_line_bytes) detail::refuse_long_line({path_, line_ + 1});
    bytes = read_part(path_, offset_, size);
    if (bytes.size() < size) break;
    bytes.resize(whole_lines(bytes, newline_));
    if (!bytes.empty()) break;
  }
  if (bytes.empty()) return false;
  offset_ += bytes.size();
  // Each block is decoded as a file of its own, so each needs the byte-order mark.
  if (newline_.size() > 1) bytes.insert(0, encoded_like(newline_, u'\uFEFF'));
  block_ = detail::Inputs().decode(path_, std::move(bytes), line_).text;
  position_ = 0;
  return true;
}

}  // namespace amphi
