// Detects a file's encoding, and converts the file to UTF-8 with iconv.
#include "core/support/inputs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <iconv.h>
#include <openssl/sha.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

#include "core/support/limits.hpp"
#include "core/support/lines.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

using namespace std::string_view_literals;

/// Reads the whole file, but stops early at eight NULs in a row, since such a file is not text.
std::string read_bytes(const std::string& path) {
  const auto too_large = [&] {
    return InputError(path, 0, fmt::format("is over the limit of {} MiB", limits::max_file_bytes >> 20));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw InputError(path, 0, fmt::format("cannot be read: {}", std::strerror(errno)));
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(path, no_size);
  if (size > limits::max_file_bytes && !no_size) throw too_large();

  std::string bytes;
  if (!no_size) bytes.reserve(static_cast<std::size_t>(size));
  std::array<char, 65536> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), count);
    if (bytes.size() > limits::max_file_bytes) throw too_large();
    if (std::string_view(block.data(), count).find("\0\0\0\0\0\0\0\0"sv) != std::string_view::npos) break;
  }
  if (std::ferror(file.get()) != 0) {
    throw InputError(path, 0, fmt::format("cannot be read: {}", std::strerror(errno)));
  }
  return bytes;
}

/// The encoding that an XML declaration names, if there is one.
std::string declared_encoding(std::string_view bytes) {
  bytes = trim(bytes.substr(0, 200));
  if (!bytes.starts_with("<?xml")) return {};
  const std::vector<std::string_view> words = split(bytes.substr(0, bytes.find("?>")), " \t\r\n=\"'");
  const auto key = std::ranges::find(words, "encoding");
  return words.end() - key > 1 ? std::string(key[1]) : std::string();
}

/// Whether an accented Latin letter is written as UTF-8 writes it, which text in a code page never does.
bool has_utf8_accent(std::string_view bytes) {
  const auto is_accent = [](char lead, char next) { return lead == '\xC3' && (next & 0xC0) == 0x80; };
  return std::ranges::adjacent_find(bytes, is_accent) != bytes.end();
}

bool is_ascii(std::string_view bytes) {
  return std::ranges::all_of(bytes, [](char byte) { return (byte & 0x80) == 0; });
}

struct Conversion {
  std::string text;  ///< As far as it went.
  bool complete = false;
};

/// May take the bytes away if it succeeds.
Conversion to_utf8(std::string& bytes, const std::string& encoding) {
  if (encoding == "UTF-8" && is_ascii(bytes)) return {std::move(bytes), true};
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return {};
  Conversion result;
  char* in = bytes.data();
  std::size_t in_left = bytes.size();
  std::array<char, 65536> block{};
  for (bool more = true; more;) {
    char* out = block.data();
    std::size_t out_left = block.size();
    more = iconv(converter, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1) && errno == E2BIG;
    result.text.append(block.data(), out);
  }
  iconv_close(converter);
  result.complete = in_left == 0;
  return result;
}

/// Removes byte-order marks, and turns every line ending into "\n".
void tidy(std::string& text) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  std::size_t marks = 0;
  while (std::string_view(text).substr(marks).starts_with(byte_order_mark)) marks += byte_order_mark.size();
  text.erase(0, marks);
  std::size_t to = std::min(text.find('\r'), text.size());
  for (std::size_t from = to; from < text.size(); ++from) {
    if (text[from] == '\r' && text[from + 1] == '\n') continue;
    text[to++] = text[from] == '\r' ? '\n' : text[from];
  }
  text.resize(to);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS editors.
}

}  // namespace

std::vector<TextFile::Line> TextFile::statements() const {
  std::vector<Line> lines;
  std::string_view rest = text;
  for (int number = 1; !rest.empty(); ++number) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    if (line.size() > limits::max_line_bytes) refuse_long_line({name, number});
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    if (const auto said = trim(line.substr(0, line.find('#'))); !said.empty()) lines.push_back({number, said});
  }
  return lines;
}

TextFile Inputs::read(const std::string& path) {
  std::string bytes = read_bytes(path);
  hashes_[path] = sha256(bytes);
  if (const std::optional<FileId> file = id_of(path)) files_read_.insert(*file);
  return decode(path, std::move(bytes));
}

std::optional<Inputs::FileId> Inputs::id_of(const std::string& path) {
  struct stat status{};
  if (::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return FileId(status.st_dev, status.st_ino);
}

bool Inputs::has_read(const std::string& path) const {
  const std::optional<FileId> file = id_of(path);
  return file && files_read_.contains(*file);
}

TextFile Inputs::decode(std::string name, std::string bytes, int lines_before) {
  const auto last_line_of = [&](std::string_view text) {
    return lines_before + 1 + static_cast<int>(std::ranges::count(text, '\n'));
  };
  const char* wide = wide_encoding(bytes);
  std::string encoding = wide != nullptr ? wide : "UTF-8";
  Conversion result = to_utf8(bytes, encoding);
  if (!result.complete && wide == nullptr) {
    encoding = declared_encoding(bytes);
    if (encoding.empty() || lower(encoding).starts_with("utf")) {
      if (has_utf8_accent(bytes)) {
        throw InputError(name, last_line_of(result.text),
                         "this line is not UTF-8, though other text in the file is; retype it");
      }
      encoding = "Windows-1252";
      warn({name, last_line_of(result.text)}, "this is not UTF-8, so the file is read as Windows-1252");
    }
    result = to_utf8(bytes, encoding);
  }
  if (!result.complete) {
    throw InputError(name, last_line_of(result.text),
                     fmt::format("cannot be read as {}; save the file as UTF-8", in_quotes(encoding)));
  }
  tidy(result.text);
  if (const std::size_t zero = result.text.find('\0'); zero != std::string::npos) {
    throw InputError(name, last_line_of(std::string_view(result.text).substr(0, zero)),
                     "holds a NUL byte, so it is not a text file");
  }
  return {std::move(name), std::move(result.text)};
}

void Inputs::warn(const Place& place, const std::string& cause) {
  if (sink_ && warned_.insert(cause).second) sink_(InputError(place.file, place.line, cause).what());
}

const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

std::string sha256(std::string_view bytes) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

}  // namespace amphi::detail
