// Hashes the program and the files that its options name, and again whenever their size or time changes.
#include "tools/sweep/fingerprints.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/evp.h>
#include <unistd.h>

#include <fstream>

#include "core/support/inputs.hpp"
#include "core/support/text.hpp"

namespace amphi::tools::sweep {
namespace {

namespace fs = std::filesystem;

/// In blocks, since a trace that agents stream may be larger than memory.
std::string hash_file(const std::string& path) {
  const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  EVP_DigestInit(context.get(), EVP_sha256());
  std::ifstream file(path, std::ios::binary);
  for (std::array<char, 65536> block{}; file.read(block.data(), block.size()).gcount() > 0;)
    EVP_DigestUpdate(context.get(), block.data(), static_cast<std::size_t>(file.gcount()));
  std::array<unsigned char, 32> digest{};
  EVP_DigestFinal(context.get(), digest.data(), nullptr);
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

}  // namespace

const std::string& Fingerprints::of(const std::string& path) {
  static const std::string none;
  std::error_code error;
  const std::uintmax_t size = fs::file_size(path, error);
  if (error) return none;
  const fs::file_time_type time = fs::last_write_time(path, error);
  Known& known = known_[path];
  if (known.hash.empty() || known.time != time || known.size != size) known = {time, size, hash_file(path)};
  return known.hash;
}

Hashes Fingerprints::of_files_in(const Words& options) {
  Words paths;
  for (const char* option : {"--platform", "--deployment", "--faults", "--hosts"})
    std::ranges::copy(values_of_option(options, option), std::back_inserter(paths));
  for (const std::string& agent : values_of_option(options, "--agent")) {
    const Words words = detail::split_quoted(agent).value_or(Words());
    if (!words.empty()) paths.insert(paths.end(), words.begin() + 1, words.end());
  }
  Hashes hashes;
  for (const std::string& path : paths) {
    if (const std::string& hash = of(path); !hash.empty()) hashes[path] = hash;
  }
  return hashes;
}

Words Fingerprints::changes_since(const Hashes& hashes) {
  Words changes;
  for (const auto& [path, hash] : hashes) {
    if (const std::string& now = of(path); now != hash)
      changes.push_back(path + (now.empty() ? " is gone" : " has changed"));
  }
  return changes;
}

std::string find_program(const std::string& name) {
  const char* const search_path = std::getenv("PATH");
  const bool is_path = name.find('/') != std::string::npos;
  for (const std::string_view folder :
       detail::split(is_path || search_path == nullptr ? "." : search_path, ":")) {
    const fs::path path = fs::absolute(fs::path(folder) / name);
    if (access(path.c_str(), X_OK) == 0 && fs::is_regular_file(path))
      return fs::canonical(path.parent_path()) / path.filename();
  }
  throw InputError(name, 0,
                   is_path ? "is not a program" : "is not on the PATH; for a program here, write ./" + name);
}

}  // namespace amphi::tools::sweep
