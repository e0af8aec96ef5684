/// @file
/// Reads and writes a program's own text files.
///
/// As with Amphi's own inputs, a file may be in UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a
/// byte-order mark, and with any line ending. Whatever is wrong with a file is thrown as an amphi::InputError.
#pragma once

#include <amphi/errors.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace amphi {

namespace detail {
class Numbers;
}

/// Returns the whole file as UTF-8, with a line feed as its line ending. Throws InputError if the file cannot
/// be read, is not text, or is over 1 GiB.
std::string read_text(const std::string& path);

/// Replaces the file with `text`, either whole or not at all. A symbolic link, pipe or device is written to
/// directly instead. Throws InputError if the file cannot be written. If that escapes an agent and the cause is
/// a full disk, the exit status is 3.
void write_text(const std::string& path, std::string_view text);

/// Reads the numbers of one file as Amphi reads those of its own inputs. They may have a decimal point or a
/// decimal comma, and grouped thousands. What `1,250` means depends on the others, so note them all first.
///
/// ```cpp
/// amphi::NumberReader numbers("jobs.xml");
/// for (const Job& job : jobs) numbers.note(job.size, job.line);
/// for (const Job& job : jobs) total += numbers.read(job.size, job.line, "the size");
/// ```
class NumberReader {
 public:
  /// Makes a reader whose errors name the file `path`. It does not open the file.
  explicit NumberReader(std::string path);
  /// Takes over what another reader has noted.
  NumberReader(NumberReader&& other) noexcept;
  /// Takes over what another reader has noted.
  NumberReader& operator=(NumberReader&& other) noexcept;
  ~NumberReader();

  /// Learns the file's decimal mark from `text`, if that is a number which shows it. Throws InputError if an
  /// earlier number showed the other mark. `line` is 0 if it is not known.
  void note(std::string_view text, int line);

  /// Returns the value of `text`, which may be negative. Throws an InputError that calls it `what` unless the
  /// whole text is a finite number, and one that has a single meaning in this file.
  double read(std::string_view text, int line, std::string_view what) const;

 private:
  std::unique_ptr<detail::Numbers> numbers_;
};

/// Reads a file of any length line by line, and splits each line into words.
///
/// ```cpp
/// amphi::RowReader rows("jobs.txt");
/// while (const auto words = rows.next()) {
///   if (words->size() != 2) rows.fail("write a name and a size");
///   total += rows.number((*words)[1], "the size");
/// }
/// ```
///
/// It holds one block of the file and no file descriptor, so every agent of a large simulation can have one. A
/// line may take up to 1 MiB.
class RowReader {
 public:
  /// Makes a reader. The file is not opened until next() is called.
  explicit RowReader(std::string path) : path_(std::move(path)) {}

  /// Returns the words of the next line that has any, or nothing at the end of the file. Throws InputError if
  /// the file cannot be read or a quote never closes.
  ///
  /// Spaces, semicolons and commas separate words, except inside quotes. A comma between digits may be a
  /// decimal comma, so it separates words only in a line that has no other kind of separator. A comment runs
  /// from `#` to the end of the line.
  std::optional<std::vector<std::string>> next();

  /// Returns the value of a word of the line that next() returned last, as NumberReader::read does. A word
  /// such as `1,250` is settled by the other numbers in the file, which all readers in a process share one
  /// pass to find.
  double number(std::string_view word, std::string_view what);

  /// Returns the number of the line that next() returned last, counted from 1.
  int line() const { return line_; }

  /// Throws an InputError that names the file and the line that next() returned last.
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(path_, line_, cause); }

 private:
  bool read_block();

  std::string path_;
  std::uint64_t offset_ = 0;  ///< Of the next block in the file.
  std::string newline_;       ///< As the file encodes it.
  std::string block_;         ///< Whole lines, decoded.
  std::size_t position_ = 0;  ///< Of the next line in the block.
  int line_ = 0;
  std::shared_ptr<detail::Numbers> numbers_;  ///< Null until a number is read.
  bool has_noted_whole_file_ = false;
};

}  // namespace amphi
