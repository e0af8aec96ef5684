// Reads a shared key, and writes a node's own so that only its owner can read it and a crash cannot tear it.
#include "transport-real/open/key_files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <system_error>
#include <utility>

#include "core/support/text.hpp"

namespace amphi::real {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view title = "Amphi node key, format ";

void require_written(bool has_worked, const fs::path& file) {
  if (!has_worked)
    throw std::system_error(errno, std::generic_category(), file.string() + ": cannot be written");
}

bool write_and_close(int descriptor, std::string_view text) {
  if (descriptor < 0) return false;
  const bool is_whole =
      (text.empty() || std::cmp_equal(write(descriptor, text.data(), text.size()), text.size())) &&
      fsync(descriptor) == 0;
  return close(descriptor) == 0 && is_whole;
}

/// If another process makes the file first, that one stays.
void make_key_file(const fs::path& file) {
  if (fs::create_directories(file.parent_path())) fs::permissions(file.parent_path(), fs::perms::owner_all);
  std::string draft = file.string() + ".XXXXXX";
  const bool is_made =
      write_and_close(mkostemp(draft.data(), O_CLOEXEC),
                      std::string(title) + "1\n" + SigningKey::generate().to_pem()) &&
      (link(draft.c_str(), file.c_str()) == 0 || errno == EEXIST || rename(draft.c_str(), file.c_str()) == 0);
  const int cause = errno;
  unlink(draft.c_str());
  errno = cause;
  require_written(is_made && write_and_close(open(file.parent_path().c_str(), O_RDONLY | O_CLOEXEC), ""), file);
}

SigningKey key_pair_in(const fs::path& file) {
  const detail::TextFile text = detail::Inputs().read(file);
  const std::string_view first_line = detail::trim(std::string_view(text.text).substr(0, text.text.find('\n')));
  if (first_line.starts_with(title) && first_line.substr(title.size()) != "1")
    throw InputError(file, 1, "its format is later than 1, which this Amphi reads; use a later release");
  const std::optional<SigningKey> key = SigningKey::from_pem(text.text);
  if (!key)
    throw InputError(file, 0, "holds no Ed25519 private key; restore it, or remove it to get a new address");
  return *key;
}

}  // namespace

std::string read_shared_key(const std::string& path, detail::Inputs& inputs) {
  constexpr std::size_t min_key_bytes = 16;
  if (path.empty()) return {};
  std::string key(detail::trim(detail::Inputs().read(path).text));
  if (key.size() < min_key_bytes)
    throw InputError(path, 0,
                     "a key is 16 characters or more; make one with: (umask 077; openssl rand -hex 32 >key)");
  if ((fs::status(path).permissions() & fs::perms::others_read) != fs::perms::none)
    inputs.warn({path}, "every user can read this key");
  return key;
}

KeptSigningKey::KeptSigningKey(const fs::path& file) {
  if (!fs::exists(file)) make_key_file(file);
  key_ = key_pair_in(file);
  descriptor_ = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  close(descriptor_);
  throw InputError(file, 0, "another node is running with this key; give each node a --storage of its own");
}

KeptSigningKey::~KeptSigningKey() { close(descriptor_); }

}  // namespace amphi::real
