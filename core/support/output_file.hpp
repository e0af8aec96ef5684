// Writes output files, and checks beforehand that they can be written without destroying an input.
#pragma once

#include <fstream>
#include <string>
#include <string_view>

#include "core/support/inputs.hpp"

namespace amphi::detail {

/// Throws InputError now, rather than after a long run, if the file cannot be written. Changes nothing.
void require_writable(const std::string& path);

/// Whether writing to one would replace the other. Devices and pipes are never replaced.
bool is_same_file(const std::string& one, const std::string& other);

/// Throws InputError if `path` is one of the files that were read. `what` names the output in that error, for
/// example "the report".
void refuse_overwriting_input(const std::string& path, std::string_view what, const Inputs& inputs);

/// A file that is written bit by bit.
class OutputFile : public std::ostream {
 public:
  /// Throws std::system_error.
  explicit OutputFile(std::string path);

  bool is_open() const { return buffer_.is_open(); }
  /// If any of it could not be written, discards the file, which might pass for a whole one, and throws
  /// std::system_error.
  void close();

 private:
  /// Keeps the cause of its first failure, which `errno` does not hold for long.
  class Buffer : public std::filebuf {
   public:
    void note_failure();
    int cause() const { return cause_; }

   protected:
    int_type overflow(int_type character) override;
    std::streamsize xsputn(const char* text, std::streamsize size) override;

   private:
    int cause_ = 0;
  };

  std::string path_;
  Buffer buffer_;
};

/// Removes a file, or empties the one that a link leads to. Devices and pipes stay as they are.
void discard_file(const std::string& path);

/// What `write_text` throws if the fault is the machine's and not the path's, as with a full disk.
class OutputError : public InputError {
 public:
  using InputError::InputError;
};

/// Replaces the file whole or not at all. Throws std::system_error.
void write_file(const std::string& path, std::string_view text);

}  // namespace amphi::detail
