// Sees to it that nobody takes half a file for a whole one, by renaming a draft or by discarding what failed.
#include "core/support/output_file.hpp"

#include <amphi/text_file.hpp>

#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

namespace amphi::detail {

namespace fs = std::filesystem;

namespace {

std::system_error write_error(const std::string& path, int cause) {
  return {cause, std::generic_category(), path + ": cannot be written"};
}

}  // namespace

void require_writable(const std::string& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw InputError(path, 0, "is a folder, not a file");
  const fs::path existing = fs::exists(path, ignored) ? fs::path(path) : fs::absolute(path).parent_path() / "";
  if (::access(existing.c_str(), W_OK) != 0) {
    throw InputError(path, 0, std::string("cannot be written: ") + std::strerror(errno));
  }
}

bool is_same_file(const std::string& one, const std::string& other) {
  if (one.empty() || other.empty()) return false;
  std::error_code ignored;
  if (fs::exists(one, ignored)) return fs::is_regular_file(one, ignored) && fs::equivalent(one, other, ignored);
  const fs::path place = fs::weakly_canonical(fs::absolute(one), ignored);
  return !place.empty() && place == fs::weakly_canonical(fs::absolute(other), ignored);
}

void refuse_overwriting_input(const std::string& path, std::string_view what, const Inputs& inputs) {
  if (inputs.has_read(path))
    throw InputError(path, 0, "is an input, which " + std::string(what) + " would overwrite");
}

OutputFile::OutputFile(std::string path) : std::ostream(nullptr), path_(std::move(path)) {
  if (buffer_.open(path_, std::ios::out | std::ios::binary) == nullptr) throw write_error(path_, errno);
  rdbuf(&buffer_);
}

void OutputFile::close() {
  if (buffer_.close() == nullptr) buffer_.note_failure();
  if (buffer_.cause() == 0) return;
  discard_file(path_);
  throw write_error(path_, buffer_.cause());
}

void OutputFile::Buffer::note_failure() {
  if (cause_ == 0) cause_ = errno != 0 ? errno : EIO;
}

OutputFile::Buffer::int_type OutputFile::Buffer::overflow(int_type character) {
  const int_type result = std::filebuf::overflow(character);
  if (result == traits_type::eof()) note_failure();
  return result;
}

std::streamsize OutputFile::Buffer::xsputn(const char* text, std::streamsize size) {
  const std::streamsize written = std::filebuf::xsputn(text, size);
  if (written < size) note_failure();
  return written;
}

void discard_file(const std::string& path) {
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) return;
  if (fs::is_symlink(path, ignored) || !fs::remove(path, ignored)) fs::resize_file(path, 0, ignored);
}

void write_file(const std::string& path, std::string_view text) {
  // A device, a pipe or a link has to be written through, since renaming would replace it.
  std::error_code ignored;
  const fs::file_status status = fs::symlink_status(path, ignored);
  const bool in_place = fs::exists(status) && !fs::is_regular_file(status);
  const std::string draft = in_place ? path : path + ".part" + std::to_string(::gettid());
  try {
    OutputFile file(draft);
    file << text;
    file.close();
    if (!in_place) fs::rename(draft, path);
  } catch (const std::system_error& error) {
    if (!in_place) fs::remove(draft, ignored);
    throw write_error(path, error.code().value());
  }
}

}  // namespace amphi::detail

void amphi::write_text(const std::string& path, std::string_view text) {
  try {
    detail::write_file(path, text);
  } catch (const std::system_error& error) {
    const std::string cause = "cannot be written: " + error.code().message();
    for (const int machines_fault : {ENOSPC, EDQUOT, EFBIG, EIO, EPIPE}) {
      if (error.code().value() == machines_fault) throw detail::OutputError(path, 0, cause);
    }
    throw InputError(path, 0, cause);
  }
}
